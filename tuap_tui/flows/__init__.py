"""What a key sets off: ask, call the engine, keep the result. One coroutine a task."""
