"""The criteria: their values, and the classes that they fall in for the data at hand. Private."""
