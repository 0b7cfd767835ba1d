"""Plan again from a moment on: what has begun stays, and the rest moves only for a gain."""
