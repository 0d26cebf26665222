"""Which units count pieces, of which there are no parts."""

import re

_PIECES = re.compile(
    r"pcs?|pieces?|items?|units?|each|ea|sets?|pairs?|wagons?|railcars?|cars?|containers?|heads?|box(es)?|bags?"
    r"|шт|штук[аи]?|ед|единиц[аы]?|компл|комплект(а|ов|и|ів)?|пар[аыи]?|вагон(а|ов|ы|и|ів)?|цистерн[аыи]?"
    r"|контейнер(а|ов|ы|и|ів)?|голов[аыи]?|гол|упак|упаковк[аи]|мешок|мешк(а|и|ов)|ящик(а|и|ов)?"
    r"|дана|даана|жиынтық|бас|баш|од|одиниц[яі]|одиниць"
)


def counts_pieces(unit: str) -> bool:
    """A thousand pieces, as in `тыс. шт.`, can be divided."""
    return bool(_PIECES.fullmatch(unit.strip().rstrip(".").casefold()))
