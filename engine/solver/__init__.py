"""PuLP models solved by HiGHS, in child processes that can be ended at any moment."""
