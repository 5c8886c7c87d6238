"""The opinion classifier: a transformer and an n-gram model that read the same tweet.

`training`, `scoring`, `evaluation`, `student`, `settings` and `store` are the public modules. They
import without the `classify` extra, and load PyTorch only once there is work for it.
"""
