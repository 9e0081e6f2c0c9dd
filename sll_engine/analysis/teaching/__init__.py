"""The evidence behind one OPTIMALNETWORK call, and questions about it."""
