"""The signatures that other libraries call, one module for each. Importing them patches nothing."""
