"""What column names say about their role."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import permutations

# What `time_score` gives a name. The scores in this file are rules of thumb.
TIME_NAME = 3.0  # time
TIME_IN_NAME = 2.5  # FL_DATE
PERIOD_NAME = 1.5  # Season
_PERIOD_IN_NAME = 1.0  # fiscal_year
_OTHER_TIME_NAME = -2.0  # birth_date

# What `weight_score` gives a name.
_WEIGHT_NAME = 4  # weight
_WEIGHT_IN_NAME = 3  # edge_weight
WEIGHT_SYNONYM = 2  # count
_AMOUNT_IN_NAME = 1  # loan_amount

# What `node_score` and `owner_score` give a name.
_SERVICE_NAME = 2.0  # service
_ACTOR_NAME = 1.0  # sender, customer
_ID_NAME = 0.3  # code
_DETAIL_NAME = -1.5  # port

# What `pair_score` starts from, adds and subtracts.
_PAIRED_NAMES = 3.0  # caller and callee, node1 and node2
_WEAKLY_PAIRED_NAMES = 1.5  # x and y, or 0 and 1, which may be coordinates or positions
_PLAIN_WORD_BONUS = 0.5  # for each name with a word such as source or to
_SAME_OTHER_WORDS_BONUS = 1.0  # src_ip and dst_ip
_OTHER_WORD_PENALTY = 0.1  # for each further word
_NO_ID_WORD_PENALTY = 0.75  # from_bank and to_bank
_DETAIL_WORD_PENALTY = 4.0  # src_port and dst_port
_LEAST_PAIR_SCORE = 0.1
CLEAR_PAIR = 2.0
"""From this `pair_score` on, two names are taken to mean a source and a target."""

COMPARED_NAMES = 60
"""Only the first names of a header are compared, since the work grows with their square."""
# Anything longer reads as a sentence.
_LONGEST_NAME_CHARS, _LONGEST_NAME_WORDS = 200, 4


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SOURCE = _words(
    "source src from sender origin orig caller tail ego exporter seller citing follower rater "
    "payer lender donor giver author attacker home winner parent start subject actor initiator "
    "client reporter quelle von absender origen origem fuente источник"
)
_TARGET = _words(
    "target tgt trg dst dest des destination to receiver recipient recipients callee called head "
    "alter importer buyer cited followee followed ratee payee borrower beneficiary victim away "
    "loser child end object resp server cc bcc partner sink ziel nach empfänger cible destino цель"
)
_PLAINEST = _words("source src from sender target tgt dst dest destination to receiver recipient")
_UNORDERED_SIDES = (("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"))
_ORDERED_SIDES = (("0", "1"), ("x", "y"), ("left", "right"), ("s", "d"), ("s", "t"))
_SIDES = (*_UNORDERED_SIDES, *_ORDERED_SIDES, ("u", "i"), ("user", "item"))
_IDENTITY = _words(
    "id ids node nodes vertex name user ip addr address account code label station airport team "
    "email subreddit country person character actor"
)
# Next to a column `user`, a name that adds these words, as `reply_to_user` does, is the target.
_RELATIONS = _words(
    "in reply replied replies to parent mention mentions mentioned retweet retweeted quote quoted "
    "status other friend partner peer counter counterparty contra target opponent referenced"
)
_THINGS = _words(
    "item movie film product page song track album artist book isbn paper article asin sku anime "
    "game app business venue place poi merchant store shop course repo project tag hashtag topic "
    "subreddit thread forum video recipe question joke group event bill file"
)
_PEOPLE = _words(
    "user customer client member reviewer author student player actor person developer editor "
    "visitor shopper buyer employee voter legislator uid"
)
_AMOUNTS = _words("bytes pkts packets value amount price cost fee quantity qty volume usd eur")
_MEASURES = _AMOUNTS | _words(
    "score age count balance weight rating duration elapsed secs seconds minutes total size "
    "billsec length distance lat lon lng latitude longitude"
)
_DETAIL = _MEASURES | _words(
    "port p type class group state gender sex time date year dept department role category "
    "system zip rank flow"
)
_TIME = _words(
    "time timestamp timestamps datetime date ts t timeset when unixts unixtime unix epoch tstamp "
    "stamp dt datum zeit zeitstempel fecha temps время дата onset"
)
_NO_DATES = _words("candidate mandate validate consolidate")
_PERIOD = _words(
    "year yr season step timestep snapshot period week month day quarter hour round wave frame "
    "episode chapter book slice tick interval start started begin created sent sec seconds minute "
    "iteration jahr año année год"
)
_OTHER_TIME = _words(
    "end stop until finish terminus updated update modified edited birth dob born duration elapsed "
    "travel response zone of arrival arr last expiry expires closed joined signup registered "
    "export exported loaded ingested delay spent ended stopped finished delta diff difference gap "
    "lag offset wait waiting talk hold ring idle remaining total avg mean"
)
_WEIGHT = _words(
    "weight weights w wt count value amount strength rating freq frequency volume n num gewicht "
    "poids peso вес"
)
_INTERVALS = {("start", "end"), ("begin", "end"), ("start", "stop"), ("onset", "terminus")}
_STARTS = _words("start started starts begin began beginning from since first onset pickup")
_ENDS = _words(
    "end ended ends stop stopped finish finished to until till through last terminus dropoff"
)
_COMPOUND_WORD = re.compile(
    r"^(src|dst|source|target|from|to|start|begin|end|stop|sender|receiver|user|item|movie)"
    r"(node|ip|id|addr|user|name|time|date|year|port)$|^(.+)(balance|amount|duration)$"
)

DATES = _words("date datetime datum fecha дата")
NAMES = _words("name label title fullname")
GROUPS = _words(
    "group class team department dept community category cluster role type status party house unit"
)
ADDITIONS = _words("+ +1 1 add added addition insert create created connect follow up")
REMOVALS = _words("- -1 remove removed removal delete deleted del disconnect unfollow")


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """`FromNodeId`, `from_node_id` and `FROM NODE ID` give the same words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:_LONGEST_NAME_CHARS]).casefold()
    found = re.findall(r"[^\W\d_]+|\d+", spaced)
    return tuple(part for word in found for part in _COMPOUND_WORD.sub(r"\1\3 \2\4", word).split())


def has_word(name: str, some: Collection[str]) -> bool:
    return any(word in some for word in words(name))


def pair_score(first: str, second: str) -> float:
    """How strongly two names say "source, target"; 0 if they do not."""
    one, other = set(words(first)), set(words(second))
    if one & _SOURCE and other & _TARGET:
        rest = one - _SOURCE, other - _TARGET
        score = _PAIRED_NAMES + _PLAIN_WORD_BONUS * sum(bool(n & _PLAINEST) for n in (one, other))
    elif _are_sides(one - other, other - one):
        rest = one & other, one & other
        score = _WEAKLY_PAIRED_NAMES if (one - other) & {"x", "0"} else _PAIRED_NAMES
    elif _is_qualified(one, other):
        rest = one - {"id"}, one - {"id"}
        score = _PAIRED_NAMES
    else:
        return 0.0
    extra = rest[0] | rest[1]
    bonus = _SAME_OTHER_WORDS_BONUS if rest[0] == rest[1] else 0
    penalty = _NO_ID_WORD_PENALTY if extra - _IDENTITY else 0
    score += bonus - _OTHER_WORD_PENALTY * len(extra) - penalty
    if extra & _DETAIL:
        score -= _DETAIL_WORD_PENALTY
    return max(score, _LEAST_PAIR_SCORE)


def _are_sides(one: set[str], other: set[str]) -> bool:
    return any(one == {left} and other == {right} for left, right in _SIDES)


def _is_qualified(one: set[str], other: set[str]) -> bool:
    """Whether `other` is `one` with a relation or a number added: `user` and `parent_user_id`."""
    core, added = one - {"id"}, other - one - {"id"}
    numbered = len(added) == 1 and min(added).isdigit() and not any(map(str.isdigit, one))
    named = bool(core) and core <= _IDENTITY | _PEOPLE | {"screen", "str", "number", "no", "login"}
    return named and core <= other and bool(added) and (numbered or added <= _RELATIONS)


def are_parallel(first: str, second: str) -> bool:
    """Whether two names are the same but for their sides, as `from_bank` and `to_bank` are."""
    one, other = set(words(first)), set(words(second))
    sided = bool(one & _SOURCE and other & _TARGET) and one - _SOURCE == other - _TARGET
    return sided or _are_sides(one - other, other - one) or _is_qualified(one, other)


def are_symmetric(first: str, second: str) -> bool:
    """Whether names merely number the two ends, as `i` and `j` or `node1` and `node2` do."""
    one, other = set(words(first)), set(words(second))
    numbered = all(word.isdigit() for word in one ^ other)
    return numbered or any((one - other, other - one) == ({a}, {b}) for a, b in _UNORDERED_SIDES)


def names_a_number(name: str) -> bool:
    """Whether a name means a measure or a step of time. `book` does not, as it may be a node."""
    found = set(words(name))
    return bool(found & _MEASURES) or (len(found) == 1 and found <= _PERIOD - _THINGS - _SOURCE)


def node_score(name: str) -> float:
    """How much a name sounds like a node's, on its own."""
    found = set(words(name))
    if found & (_DETAIL | _WEIGHT) or time_score(name) > 0:
        return _DETAIL_NAME
    if found & (_SOURCE | _TARGET | _PEOPLE):
        return _ACTOR_NAME
    return _ID_NAME if found & _IDENTITY else 0.0


def are_reversed(first: str, second: str) -> bool:
    """Whether the second name sounds more like a source than the first does."""
    one, other = set(words(first)), set(words(second))
    if other & _SOURCE and not one & (_SOURCE | _PEOPLE):
        return True
    return end_named(first) == "target" or bool(one & _TARGET and other & _PEOPLE)


def pointers(names: Sequence[str]) -> list[tuple[str, str]]:
    """Pairs of names such as `parent_span_id` and `span_id`."""
    return [
        (pointer, key)
        for pointer in names
        if has_word(pointer, {"parent", "reply"})
        for key in names
        if {"id"} | set(words(key)) < {"id", *words(pointer)}
    ]


def owner_score(name: str) -> float:
    """How much a name sounds like whoever made a row."""
    return _SERVICE_NAME if "service" in words(name) else node_score(name)


def amount_score(name: str) -> int:
    """2 for `Trade Value`, 1 for `bytes`, 0 if a name says nothing, and -1 for `duration`."""
    found = set(words(name))
    if time_score(name) or found & {"id", "code", "balance"}:
        return -1
    if found & _AMOUNTS:
        return 2 if found & _WEIGHT else 1
    return -1 if found & _DETAIL else 0


def end_named(name: str) -> str | None:
    """The end of an edge that a name states beyond doubt."""
    found = set(words(name)) - _IDENTITY
    if len(found) == 1 and found <= _PLAINEST:
        return "source" if found <= _SOURCE else "target"
    return None


def time_score(name: str) -> float:
    """How much a name sounds like the time of a row: 0 if not at all, below 0 for other times."""
    found = set(words(name))
    if found & _OTHER_TIME:
        return _OTHER_TIME_NAME
    compound = any(word.endswith(("date", "time", "stamp")) for word in found - _NO_DATES)
    if compound or found & _TIME:
        return TIME_NAME if len(found) == 1 else TIME_IN_NAME
    if found & _PERIOD:
        return PERIOD_NAME if len(found) == 1 else _PERIOD_IN_NAME
    return 0.0


def hints_at_a_date(name: str) -> bool:
    """Whether a name suggests a day of the calendar, as `orderdate` and `sent_on` do.

    `time` and `timestamp` do not, since they may as well count seconds.
    """
    ending = re.search(r"(date|datetime|datum| dt|(ed|sent) (on|at))$", " ".join(words(name)))
    return has_word(name, DATES) or bool(ending and time_score(name))


def may_be_duration(name: str) -> bool:
    """Whether a name could mean a length of time, as `call_time` could and `unix_time` cannot."""
    found = set(words(name))
    return "time" in found and bool(found - _TIME - _PERIOD - {"id", "index", "point", "relative"})


def weight_score(name: str) -> int:
    """How much a name sounds like a weight, or 0 if not at all."""
    found = set(words(name))
    if found & {"weight", "weights"}:
        return _WEIGHT_NAME if len(found) == 1 else _WEIGHT_IN_NAME
    if found and found <= _WEIGHT:
        return WEIGHT_SYNONYM
    return _AMOUNT_IN_NAME if found & {"amount", "rating"} else 0


def bounds_interval(start: str, end: str) -> bool:
    """Whether two names can mean nothing but an interval, if they hold times at all."""
    return (*words(start), *words(end)) in _INTERVALS


def starts_interval(name: str) -> bool:
    found = set(words(name))
    return bool(found & _STARTS) and found - _STARTS <= {"valid", "active", "seen"}


def ends_interval(start: str, end: str) -> bool:
    """Whether `end` closes `start`, as `End Date` does `Start Date`, and `until` does `time`."""
    one, other = set(words(start)), set(words(end))
    of_time = _TIME | _PERIOD | {"at", "on"}
    return bool(other & _ENDS) and (one - _STARTS == other - _ENDS or other - _ENDS <= of_time)


def marks_changes(marks: Collection[str]) -> bool:
    """Whether a column's lower-case values say that rows add and remove edges."""
    found = set(marks) - {""}
    return found <= ADDITIONS | REMOVALS and bool(found & ADDITIONS) and found != {"1"}


def counts_days(name: str) -> bool:
    """Whether columns joined as `day+hour` start with a day's number."""
    return "+" in name and not has_word(name.partition("+")[0], {"year", "month", "week"})


def is_role_name(name: str) -> bool:
    """Whether a cell reads as a column's name rather than as data."""
    found = set(words(name))
    role_words = _PLAINEST | _TIME | _PERIOD | _WEIGHT | _IDENTITY
    return len(found) <= _LONGEST_NAME_WORDS and bool(found & role_words)


def names_a_pair(names: Sequence[str]) -> bool:
    """Whether some two of the names clearly mean a source and a target."""
    return any(pair_score(*pair) >= CLEAR_PAIR for pair in permutations(names[:COMPARED_NAMES], 2))


def are_two_kinds(first: str, second: str) -> bool:
    """Whether two columns name different kinds of thing, as users and items do."""
    one, other = (set(words(name)) for name in (first, second))
    kinds = [found & (_PEOPLE | _THINGS) for found in (one, other)]
    if not all(kinds) or kinds[0] & kinds[1] or (one | other) & (_PLAINEST | _RELATIONS):
        return False
    return any(kind <= _THINGS for kind in kinds) and any(kind <= _PEOPLE for kind in kinds)


def side_names(source: str, target: str) -> tuple[str, str]:
    """What to put before the ids of two kinds of node: `user` and `movie`, or `left`, `right`."""
    one, other = (
        " ".join(word for word in words(name) if word not in ("id", "column") and word.isalpha())
        for name in (source, target)
    )
    nested = f"{one} ".startswith(f"{other} ") or f"{other} ".startswith(f"{one} ")
    return ("left", "right") if nested or min(len(one), len(other)) < 2 else (one, other)
