"""The manual in `docs/`: finding its pages, making HTML of them, and searching them. No Qt."""
