"""`solve` and `compare`, and the methods behind them."""
