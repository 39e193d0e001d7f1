"""The timing test, which measures the lab's equipment and no participant."""
