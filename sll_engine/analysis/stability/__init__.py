"""How a result varies with the sample and the settings."""
