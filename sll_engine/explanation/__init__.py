"""Why a variable is in a blanket, or is not."""

# The first release's pickles name the class here.
from sll_engine.explanation.sentences import Explanation as Explanation
