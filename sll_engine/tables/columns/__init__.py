"""From one column of cells to a variable: its values, kind, missing values, order and bins."""
