"""One module for each lesson: its `pages()`, and its `questions(chance)` on unseen networks."""
