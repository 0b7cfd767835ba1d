"""What the commands do, as Python calls. `dualshop` exports the public ones."""
