"""What a protocol consists of: groups, their orders, prompts and the block types."""
