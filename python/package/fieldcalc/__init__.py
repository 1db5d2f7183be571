"""Formulas over typed fields: a result is right, or it is an error that says why.

>>> import fieldcalc
>>> fields = fieldcalc.Registry.from_json('{"Volts": {"Val": 2307, "Multiplier": 0.1}, "Amps": 10}', scaled=True)
>>> fields.eval("Volts * Amps")
2307.0
>>> fields.map({"Volts": [2291], "Amps": [2]}, "Power = Volts * Amps").to_pydict()
{'Power': [458.2]}

`fieldcalc.spark` runs the same formulas on a cluster.
"""

from fieldcalc._errors import Error, Warning
from fieldcalc._native import VERSION
from fieldcalc._registry import Expression, FieldInfo, Registry

__all__ = ["Error", "Expression", "FieldInfo", "Registry", "Warning"]
__version__ = VERSION
