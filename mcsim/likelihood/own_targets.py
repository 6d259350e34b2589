"""A user's own targets: formulas in a family's parameters and its other targets."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from mcsim.errors import InputError
from mcsim.formulas.functions import FUNCTIONS, Function
from mcsim.formulas.graph import Node, fold, variable, variables_in
from mcsim.formulas.parser import fault_at, parse
from mcsim.formulas.program import Program
from mcsim.likelihood.parameter_space import ParameterSpace
from mcsim.likelihood.targets import SHARED, Composition, Quantity, Target, target_form
from mcsim.numerics.arrays import Floats


def _called(name: str, argument: Node) -> Node:
    """A target such as reliability(2) is one variable of the formula."""
    if not argument.is_number:
        raise InputError(f"`{name}` takes a plain number here")
    return variable(str(Target.parse(f"{name}({argument.label!r})")))


_FUNCTIONS = FUNCTIONS | {
    name: Function(1, partial(_called, name)) for name in SHARED if target_form(name) != name
}


class OwnTarget:
    def __init__(self, text: str) -> None:
        self.formula = parse(text, _FUNCTIONS)
        self.inputs: tuple[str, ...] = tuple(variables_in(self.formula.node))
        if not self.inputs:
            raise InputError("a target's formula must name a parameter, or another target")

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return OwnTarget, (self.formula.text,)

    def quantity(self, space: ParameterSpace) -> Quantity:
        inputs = [self._input(space, name) for name in self.inputs]
        node = self.formula.node
        is_positive = _is_positive(node, dict(zip(self.inputs, inputs, strict=True)))
        value_program = Program([node], self.inputs)
        slope_program = Program([node], self.inputs, order=1)

        def function(values: Sequence[Floats]) -> Floats:
            return value_program.at(np.array(np.broadcast_arrays(*values)))[0]

        def link(theta: Floats) -> Floats:
            value = function([each.value(theta) for each in inputs])
            return np.log(value) if is_positive else value

        def gradient(theta: Floats) -> tuple[Floats, ...]:
            links = [each.link(theta) for each in inputs]
            # Each input's slope in its link serves as its scale.
            values = [
                np.exp(x) if each.positive else x for each, x in zip(inputs, links, strict=True)
            ]
            scales = [x if each.positive else 1.0 for each, x in zip(inputs, values, strict=True)]
            value, *slopes = slope_program.at(np.array(np.broadcast_arrays(*values, *scales)))
            total = np.zeros(theta.shape)
            for each, slope in zip(inputs, slopes, strict=True):
                total += slope * np.array(np.broadcast_arrays(*each.gradient(theta), value)[:-1])
            return tuple(total / value if is_positive else total)

        return Quantity(
            link,
            gradient,
            positive=is_positive,
            unbounded=None if is_positive else lambda theta: np.arcsinh(link(theta)),
            composition=Composition(self.inputs, function),
        )

    def _input(self, space: ParameterSpace, name: str) -> Quantity:
        try:
            return space.quantity(name)
        except InputError as error:
            place = self.formula.names.get(name, 0)
            raise fault_at(self.formula.text, place, str(error).rstrip("?")) from None


def _is_positive(root: Node, inputs: dict[str, Quantity]) -> bool:
    """Whether the formula's form shows that it cannot be negative."""

    def visit(node: Node, are_positive: list[bool]) -> bool:
        match node.operation:
            case "number":
                return node.label > 0
            case "variable":
                return inputs[node.label].positive
            case "add" | "multiply" | "reciprocal":
                return all(are_positive)
            case "power" | "log1p" | "expm1":
                return are_positive[0]
            case "if_less":
                return all(are_positive[2:])
        return node.operation in ("exp", "Phi", "gammainc", "betainc")

    return fold([root], visit)[0]
