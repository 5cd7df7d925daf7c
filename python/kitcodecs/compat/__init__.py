"""Stand-ins and plug-ins for other libraries, one module each. Importing them patches nothing."""
