"""An adaptive sweep: from the outcomes so far, to the next tasks."""
