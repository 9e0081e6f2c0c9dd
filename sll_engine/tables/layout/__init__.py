"""Which rows and columns of a grid are the data: titles, headers, footers and transposing."""
