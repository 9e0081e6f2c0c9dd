"""Tables with a variable in each row."""

import numpy as np
import pandas as pd
import pytest
from plants import FRAME, ROWS, assert_clean, followed, read

from sll_engine import read_table

TURNED = FRAME.set_axis([f"GSM{k}" for k in range(ROWS)]).T


@pytest.mark.parametrize(
    "source",
    [
        TURNED.to_csv().encode(),
        TURNED.to_csv(sep="\t", index_label="variable").encode(),
        TURNED.to_csv(index_label=False).encode(),
        TURNED.to_csv(header=False).encode(),
        FRAME.T.to_csv().encode(),
        TURNED,
    ],
    ids=range(6),
)
def test_variables_in_rows(source):
    assert_clean(read_table(source, transpose=True))


def test_a_gene_table_is_noticed():
    genes = pd.DataFrame(
        np.random.default_rng(1).normal(size=(30, 12)), [f"G{chr(65 + k)}X" for k in range(30)]
    )
    content = genes.add_prefix("tumor").to_csv(index_label="Gene symbol").encode()
    assert followed(read_table(content), "each row", content).n_rows == 12
    assert not read(genes.add_prefix("x").to_csv(index_label="name")).file.suggestions
    assert "transpose" in read(TURNED.to_csv()).notes[0]
