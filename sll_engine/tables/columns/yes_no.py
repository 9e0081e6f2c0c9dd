"""Yes and no in the common languages."""

from __future__ import annotations

from collections.abc import Sequence

from sll_engine.tables.columns.spellings import folded

# Words are known in pairs, so that a lone N or O, which may mean anything, is no answer.
_NO_AND_YES = """
    no/yes, n/y, false/true, f/t, absent/present, negative/positive, neg/pos, off/on,
    nein/ja, n/j, falsch/wahr, negativ/positiv, nee/ja, neen/ja, onwaar/waar, nej/ja, nei/ja,
    falskt/sant, falsk/sand, usann/sann, non/oui, faux/vrai, negatif/positif, no/si,
    falso/verdadero, falso/vero, falso/verdadeiro, negativo/positivo, ausente/presente, nao/sim,
    nu/da, ne/da, nie/tak, fałsz/prawda, ne/ano, nie/ano, nem/igen, ei/kyllä, epätosi/tosi, ei/jah,
    ne/taip, ne/ja, hayır/evet, hayir/evet, όχι/ναι, нет/да, не/да, ні/так, ложь/истина,
    tidak/ya, không/có, hindi/oo, hapana/ndiyo, لا/نعم, خیر/بله, לא/כן, नहीं/हाँ, नहीं/हां,
    ไม่ใช่/ใช่, 否/是, 不是/是, 无/有, 無/有, 没有/有, いいえ/はい, なし/あり,
    아니오/예, 아니요/예, 아니요/네
"""
_PAIRS = {tuple(map(folded, pair.strip().split("/"))) for pair in _NO_AND_YES.split(",")}


def yes_state(states: Sequence[str]) -> str | None:
    """The one of two states that means yes, true or present. Case and accents do not count.

    >>> yes_state(["ja", "nein"]), yes_state(["No", "SÍ"]), yes_state(["red", "no"])
    ('ja', 'SÍ', None)
    """
    if len(states) != 2:
        return None
    for no, yes in states, states[::-1]:
        if (folded(no), folded(yes)) in _PAIRS:
            return yes
    return None
