"""The steps that turn the trips a feed lists into the trains that run. Each reports what it did."""
