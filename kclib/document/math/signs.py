"""The kinds of sign in a formula that the writers need to tell apart."""

RELATIONS = {*"=<>≤≥≠≈≃≅≡∼∝≪≫⩽⩾∈∉⊂⊃⊆⊇→←↔⇒⇐⇔⇌⟶"}
PLUS_AND_MINUS = {*"+−-±∓"}
LARGE_OPERATORS = {*"∑∏∐⋃⋂⨁⨂∫∬∭∮"}
SPACED_OPERATORS = {*RELATIONS, *PLUS_AND_MINUS, "×"}
"""The operators that have a space on each side. A long formula may break before them."""

ACCENTS = {
    "ˆ": "\u0302",
    "˜": "\u0303",
    "¯": "\u0304",
    "→": "\u20d7",
    "←": "\u20d6",
    "˙": "\u0307",
    "¨": "\u0308",
    "ˇ": "\u030c",
    "˘": "\u0306",
    "´": "\u0301",
    "`": "\u0300",
    "˚": "\u030a",
}
"""Each accent, and the combining character that puts it over a letter."""
