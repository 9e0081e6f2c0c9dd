"""The order that a column's words have by their meaning: rating scales, sizes and ranges.

Every word must find its place on one and the same scale, so "low, high, blue" has no order.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from sll_engine.tables.columns.spellings import folded

_MOST_WORDS = 40

# Rungs are parted by "<", and the names of one rung by "|". These are the scales of level, size,
# quality, frequency and agreement in the common European languages, Chinese and Japanese.
_IN_OTHER_LANGUAGES = (
    "kein|keine|aucun|aucune|nul|ninguno|nenhum|nessuno|geen|ingen|brak|нет|无"
    " < sehr niedrig|sehr gering|très faible|très bas|muy bajo|muy baja|muito baixo|muito baixa"
    "|molto basso|zeer laag|mycket låg|bardzo niski|очень низкий|很低"
    " < niedrig|gering|tief|leicht|faible|bas|basse|léger|bajo|baja|leve|baixo|baixa|basso|bassa"
    "|lieve|laag|låg|lav|matala|niski|niska|niskie|nízký|низкий|низкая|低|低い"
    " < mittel|mäßig|moyen|moyenne|modéré|medio|media|moderado|moderato|normal|gemiddeld|midden"
    "|medel|middel|middels|keskitaso|średni|średnia|średnie|střední|средний|средняя|中|普通"
    " < hoch|schwer|stark|élevé|élevée|haut|haute|fort|forte|sévère|alto|alta|grave|severo|hoog"
    "|hög|høj|høy|korkea|wysoki|wysoka|wysokie|vysoký|высокий|высокая|高|高い"
    " < sehr hoch|très élevé|très élevée|très fort|muy alto|muy alta|muito alto|muito alta"
    "|molto alto|zeer hoog|mycket hög|bardzo wysoki|очень высокий|很高",
    "sehr klein|très petit|muy pequeño < klein|petit|petite|pequeño|pequeña|piccolo|liten|lille"
    "|pieni|mały|малый|маленький|小 < mittel|moyen|moyenne|mediano|mediana|medio|media|middel"
    "|mellan|keskikokoinen|średni|средний|中 < groß|grand|grande|groot|stor|suuri|duży|большой|大"
    " < sehr groß|très grand|muy grande",
    "sehr schlecht|ungenügend|très mauvais|très mauvaise|muy malo|muy mala|péssimo|zeer slecht"
    "|очень плохо < schlecht|mangelhaft|mauvais|mauvaise|malo|mala|ruim|mau|scarso|slecht|dålig"
    "|huono|zły|плохо|差 < ausreichend|passable|sufficiente|matig < mittel|mittelmäßig|befriedigend"
    "|moyen|moyenne|regular|discreto|redelijk|kohtalainen|średni|удовлетворительно|中|一般"
    " < gut|bon|bonne|bien|bueno|buena|bom|boa|buono|goed|bra|hyvä|dobry|хорошо|良|好"
    " < sehr gut|très bon|très bonne|très bien|muy bueno|muy buena|muito bom|molto buono|zeer goed"
    "|mycket bra|bardzo dobry|很好 < ausgezeichnet|excellent|excellente|excelente|ótimo|ottimo"
    "|uitstekend|erinomainen|отлично|优",
    "nie|niemals|jamais|nunca|mai|nooit|aldrig|aldri|ei koskaan|nigdy|никогда|从不"
    " < selten|rarement|rara vez|casi nunca|raramente|zelden|sällan|harvoin|rzadko|редко|很少"
    " < manchmal|gelegentlich|parfois|a veces|às vezes|a volte|soms|ibland|joskus|czasami|иногда"
    "|有时 < oft|häufig|souvent|a menudo|frequentemente|spesso|vaak|ofta|ofte|usein|często|часто"
    "|经常 < sehr oft|meistens|très souvent|casi siempre|quase sempre|meestal"
    " < immer|toujours|siempre|sempre|altijd|alltid|altid|aina|zawsze|всегда|总是",
    "stimme gar nicht zu|stimme überhaupt nicht zu|pas du tout daccord|totalmente en desacuerdo"
    "|muy en desacuerdo|discordo totalmente|helemaal oneens < stimme nicht zu|pas daccord"
    "|en desacuerdo|discordo|oneens < stimme eher nicht zu|plutôt pas daccord"
    " < teils teils|weder noch|neutral|neutre|neutro|neutraal|ni de acuerdo ni en desacuerdo"
    " < stimme eher zu|plutôt daccord < stimme zu|daccord|de acuerdo|concordo|eens"
    " < stimme voll zu|stimme voll und ganz zu|tout à fait daccord|totalmente de acuerdo"
    "|muy de acuerdo|concordo totalmente|helemaal eens",
)
_LADDERS = [
    {
        folded(name.strip()): rank
        for rank, rung in enumerate(ladder.split("<"))
        for name in rung.split("|")
    }
    for ladder in (
        "never|not at all|none of the time < almost never|hardly ever|very rarely"
        " < rarely|seldom|a little of the time < once in a while|occasionally"
        " < sometimes|some of the time|some|several days < about half the time|half the time"
        " < fairly often|more than half the days < often|frequently|regularly"
        " < very often|very frequently < usually|mostly|most of the time"
        " < almost always|nearly always|nearly every day < always|all the time|all of the time",
        "never < rarely|less often|less than once a year < yearly|annually|once a year"
        " < a few times a year|several times a year < less than once a month|less than monthly"
        " < quarterly < monthly|once a month < a few times a month|several times a month"
        " < less than once a week < weekly|once a week < a few times a week|several times a week"
        " < most days|almost daily < daily|every day|once a day < several times a day < hourly",
        "none|not at all|nothing < very little|hardly any < a little|little|slightly|a little bit"
        "|only a little|not much|few|a few < some|somewhat < moderately|a moderate amount"
        "|a fair amount < quite a bit|quite a lot|much|many < a lot|very|very much"
        " < a great deal|extremely < completely|all",
        "none|no|zero|absent|normal < minimal|trace < slight < mild|minor|light < moderate|medium"
        " < moderately severe|marked < severe|major|serious|heavy < very severe|very heavy"
        " < extreme|critical|profound < fatal",
        "none|zero|no < lowest < very low < low|lo|lower < below average|below normal|medium low"
        "|lower middle|low medium < medium|middle|mid|med|moderate|normal|average|avg|intermediate"
        " < above average|above normal|medium high|upper middle|elevated < high|hi|upper|higher"
        " < very high|vhigh < highest|extreme|critical|urgent",
        "terrible|awful < very poor|very bad < poor|bad < below average < fair"
        " < average|ok|okay|acceptable|adequate|satisfactory|neutral|typical < above average"
        " < good < very good < great < excellent < outstanding|exceptional",
        "tiny < very small|extra small < small < medium|mid size|midsize|average < large|big"
        " < very large|extra large|x large < huge",
        "xxs < xs < s < m < l < xl < xxl|2xl < xxxl|3xl",
        "freezing < very cold < cold < cool < mild < warm < hot < very hot",
        "underweight < normal|normal weight|healthy|healthy weight < overweight < obese",
        "infant|baby < toddler < child < teen|teenager|adolescent|youth < young|young adult"
        " < adult < middle aged|middle age|middle < old|senior|elderly",
        "novice < beginner|basic < intermediate < advanced < expert",
        "freshman < sophomore < junior < senior",
        "none|no schooling|no education|no formal education < primary|primary school|elementary"
        " < middle school|lower secondary < less than high school|lt high school|some high school"
        " < secondary|secondary school|upper secondary|high school|high school graduate"
        "|high school diploma < some college < associate|associates|associate degree|junior college"
        "|associates degree < bachelor|bachelors|bachelors degree|college|college graduate"
        "|university|tertiary|higher|undergraduate < master|masters|masters degree|graduate"
        "|graduate degree|postgraduate < doctorate|doctoral degree|phd",
        "definitely not|definitely no < probably not|probably no"
        " < maybe|possibly|might or might not < probably|probably yes < definitely|definitely yes",
        "first|1st < second|2nd < third|3rd < fourth|4th < fifth|5th < sixth|6th",
        "zero|none < one < two < three < four < five < six < seven < eight < nine < ten < eleven"
        " < twelve",
        "0 < i < ii < iii < iv < v < vi",
        *_IN_OTHER_LANGUAGES,
    )
]
_STRENGTHS = {
    name: strength
    for strength, names in {
        -9: "not at all",
        -3: "not",
        -2: "not very|not too|not so|not that|not really",
        1: "slightly|a little|a bit|mildly|lean",
        2: "somewhat|tend to|partly|partially|rather",
        3: "moderately|fairly|pretty",
        4: "mostly|quite",
        6: "very|much|highly|really|a lot",
        7: "strongly|definitely",
        8: "extremely|completely|totally|entirely|fully|very strongly",
    }.items()
    for name in names.split("|")
}
_UNQUALIFIED = 5
_STRENGTH = "|".join(sorted(_STRENGTHS, key=len, reverse=True))
_QUALIFIED = re.compile(rf"(?:({_STRENGTH}) )?(.+?)(?: ({_STRENGTH}|at all))?")
_OPPOSITES = [
    tuple(pair.split("<"))
    for pair in re.split(
        r",\s*",
        """bad<good, poor<good, low<high, small<large, difficult<easy, hard<easy, worse<better,
        negative<positive, oppose<support, oppose<favor, oppose<favour, less<more, lower<higher,
        liberal<conservative, left<right, false<true, sad<happy, weak<strong, slow<fast, short<long,
        short<tall, decreased<increased, decrease<increase, too little<too much""",
    )
]
_NEGATIONS = ("dis", "un", "in", "im", "ir")
_MIDDLE = re.compile(
    r"neutral|neither.*|undecided|uncertain|indifferent|mixed|average|moderate|medium|normal|"
    r"(about |stayed )?(the )?same|no change|unchanged|about right|center|centre|middle of the road"
)
_NO_ANSWER = re.compile(
    r"(i )?(dont|do not) know.*|dk|unknown|not sure|unsure|no (answer|opinion|response)|refused|"
    r"(i )?(prefer|rather) not to.*|not (applicable|stated|asked|answered|reported)|n ?a|missing|"
    r"declined?( to .*)?|cant (say|choose)|does not apply|blank|skipped|"
    r"weiss nicht|keine angabe|ne sait? pas|no sabe|nao sabe|non so|weet niet|"
)
_NUMBER = r"(\d+(?:\.\d+)?(?:e\+?\d+)?)(k\b)?"
_BELOW = re.compile(r"[<≤]|\b(under|below|less|fewer|up to|lt|younger|at most)\b")
_ABOVE = re.compile(r"[>≥+]|\b(over|above|more|greater|plus|up|older|gt|at least|higher)\b")
_FILLER = re.compile(r"\b(to|and|or|than|between|from|old|of|a|per)\b|[^\w ]|s\b")
_DAYS = {"minute": 1 / 1440, "hour": 1 / 24, "day": 1, "week": 7, "month": 365 / 12, "year": 365}
_NUMBERED = re.compile(r"\(?(\d{1,2})(?:\s*[-=:.)]\s*|\s+\(?)[^\d\s].*")


@lru_cache(maxsize=256)  # the questions of a survey share their answers
def ranks_of(words: tuple[str, ...]) -> dict[str, int] | None:
    """Each word's rank from 0, or None. An answer such as "don't know" gets no rank.

    >>> ranks_of(("Agree", "STRONGLY_AGREE", "Don't know", "Disagree"))
    {'Disagree': 0, 'Agree': 1, 'STRONGLY_AGREE': 2}
    >>> list(ranks_of(("65+", "18-24", "under 18")))
    ['under 18', '18-24', '65+']
    """
    if not 3 <= len(words) <= _MOST_WORDS:
        return None
    answers = [word for word in words if not is_no_answer(word)]
    plain = list(map(_plain, answers))
    for places in _readings(answers, plain) if len(answers) > 2 else ():
        if places is not None and len(levels := sorted(set(places))) == len(set(plain)):
            return {word: levels.index(place) for place, word in sorted(zip(places, answers))}
    return None


def numbered_ranks(words: Sequence[str]) -> dict[str, int] | None:
    """For answers that carry their number, as "1 - Poor" does. Those may be mere codes."""
    answers = [word for word in words[: _MOST_WORDS + 1] if not is_no_answer(word)]
    found = [re.fullmatch(r"(\d{1,2})", word) or _NUMBERED.fullmatch(word) for word in answers]
    numbers = {int(match[1]): word for match, word in zip(found, answers) if match}
    if len(words) > _MOST_WORDS or len(numbers) < len(answers):
        return None
    return {numbers[number]: rank for rank, number in enumerate(sorted(numbers))}


def is_no_answer(word: str) -> bool:
    return bool(_NO_ANSWER.fullmatch(_plain(word)))


def _plain(word: str) -> str:
    spaced = folded(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", word))
    return " ".join(re.sub(r"[-_./,()]", " ", re.sub("['’]", "", spaced)).split())


def _readings(answers: list[str], plain: list[str]) -> Iterator[Sequence[float] | None]:
    unnumbered = [re.sub(r"^\d{1,2} [=:]? ?|(?<=\D) \d{1,2}$", "", word) for word in plain]
    for words in plain, unnumbered, _without_shared_words(plain):
        for ladder in _LADDERS:
            if all(word in ladder for word in words):
                yield [ladder[word] for word in words]
        yield _by_strength(words)
    yield _by_range(answers)


def _without_shared_words(phrases: list[str]) -> list[str]:
    """Low risk and high risk are low and high; stage II is II."""
    shared = set.intersection(*(set(phrase.split()) for phrase in phrases))
    return [" ".join(word for word in phrase.split() if word not in shared) for phrase in phrases]


def _by_strength(words: list[str]) -> list[float] | None:
    """One quality in degrees (slightly useful, very useful), or two opposites in degrees."""
    parts = {}
    for word in words:
        if not _MIDDLE.fullmatch(word) and (match := _QUALIFIED.fullmatch(word)):
            degree = "not at all" if match[3] == "at all" else match[1] or match[3]
            parts[word] = (match[2], _STRENGTHS.get(degree, _UNQUALIFIED))
    qualities = sorted({quality for quality, _ in parts.values()}, key=len, reverse=True)
    if len(qualities) == 2 and tuple(qualities[::-1]) in _OPPOSITES:
        qualities.reverse()
    if len(qualities) == 2:
        low, high = qualities
        if (low, high) not in _OPPOSITES and low not in (start + high for start in _NEGATIONS):
            return None
    elif len(qualities) != 1:
        return None
    signs = {qualities[0]: -1, qualities[-1]: 1}
    return [signs[parts[word][0]] * parts[word][1] if word in parts else 0 for word in words]


def _by_range(words: list[str]) -> list[float] | None:
    """Ranges that do not overlap, in one unit or in units of time."""
    found = [span for word in words if (span := _span(word))]
    if len(found) < len(words) or all(low == high and not unit for low, high, unit in found):
        return None
    units = {unit for _, _, unit in found if unit}
    if len(units) > 1 and not units <= _DAYS.keys():
        return None
    if all(low == high for low, high, _ in found) and not all(w[0].isdigit() for w in words):
        return None  # "site 1" and "site 2" are names, where "1 mg" and "2 mg" are not
    scale = _DAYS if len(units) > 1 else {}
    spans = [(low * scale.get(unit, 1), high * scale.get(unit, 1)) for low, high, unit in found]
    ordered = sorted(spans)
    if any(first[1] > second[0] + 1e-9 for first, second in pairwise(ordered)):
        return None
    return [ordered.index(span) for span in spans]


def _span(word: str) -> tuple[float, float, str] | None:
    text = re.sub(r"(?<=\d),(?=\d{3}\b(?![\])]))|[$€£]", "", word.casefold().replace("_", " "))
    if text in ("none", "never"):
        return 0, 0, ""
    numbers = []
    for match in re.finditer(rf"((?:^|(?<=[(\[ ,<>≤≥]))(?<!\d )-)?{_NUMBER}", text):
        numbers.append(float((match[1] or "") + match[2]) * (1000 if match[3] else 1))
    rest = re.sub(_NUMBER, " ", text)
    is_below, is_above = bool(_BELOW.search(rest)), bool(_ABOVE.search(rest))
    rest = _FILLER.sub(" ", _ABOVE.sub(" ", _BELOW.sub(" ", rest)))
    unit = " ".join(dict.fromkeys(rest.split()))
    if len(numbers) == 2 and numbers[0] < numbers[1]:
        return numbers[0], numbers[1], unit
    if len(numbers) != 1:
        return None
    if is_below:
        return -math.inf, numbers[0], unit
    return numbers[0], math.inf if is_above else numbers[0], unit
