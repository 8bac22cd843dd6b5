"""The kinds of sign in a formula, as the writers tell them apart."""

RELATIONS = {*"=<>≤≥≠≈≃≅≡∼∝≪≫⩽⩾∈∉⊂⊃⊆⊇→←↔⇒⇐⇔⇌⟶"}
SIGNS = {*"+−-±∓"}
LARGE = {*"∑∏∐⋃⋂⨁⨂∫∬∭∮"}
# Each accent, and the character that puts it over another.
ACCENTS = dict(
    zip(
        "ˆ˜¯→←˙¨ˇ˘´`˚",
        "\u0302\u0303\u0304\u20d7\u20d6\u0307\u0308\u030c\u0306\u0301\u0300\u030a",
        strict=True,
    )
)
