"""Spoil each number in some named definitions, one at a time, and print those that no check notices.

It runs as a process of its own, since it imports the package afresh for each.
"""

import ast
import sys
from functools import cache
from importlib import import_module
from importlib.machinery import SourceFileLoader
from importlib.util import find_spec
from pathlib import Path

# For each topic of ``validate``: modules, with the constants, settings and functions whose numbers it holds.
# "Class.field" is one setting. A name that ends in "±" is a function whose signs are reversed in turn too.
COVERED = {
    "passby": {
        "acoustics.measurement.passby": "_RSI MINIMUM_VEHICLES MINIMUM_HEAVIES MEDIUM_FROM_KMH "
        "PassbySettings temperature_correction_db±",
    },
    "cpx": {
        "acoustics.measurement.cpx": "SEGMENT_M _SPEED_COEFFICIENT _TEMPERATURE_AT_REST _TEMPERATURE_PER_KMH "
        "_HARDNESS_COEFFICIENT VALID_COVER CpxSettings.device_db CpxSettings.speed_tolerance_pct "
        "CpxSettings.run_agreement_db corrections±",
    },
    "conformity": {
        "acoustics.conformity.contracts": "SECTION_M TOLERANCE_DB _EU_CORE _FLANDERS PRESETS",
        "acoustics.conformity.label": "LABEL_TOLERANCE_DB",
        "acoustics.conformity.sections": "ConformitySettings.end_zone_m "
        "ConformitySettings.ageing_db_per_year",
        "acoustics.conformity.validity": "EvidenceSettings.uncertainty_db EvidenceSettings.run_slack_db "
        "EvidenceSettings.air_low_c EvidenceSettings.air_high_c EvidenceSettings.air_slack_c "
        "EvidenceSettings.hardness_low EvidenceSettings.hardness_low_h1 EvidenceSettings.hardness_high "
        "EvidenceSettings.hardness_slack EvidenceSettings.run_speed_pct EvidenceSettings.run_speed_slack_pct",
    },
    "crtn": {
        "propagation.crtn.terms": "SOURCE_INSET_M SOURCE_HEIGHT_M REFERENCE_DISTANCE_M LOW_FLOW_REACH_M "
        "_BASIC_DB LOW_FLOW _SOFT_SHARE_STEPS _SHADOW _LIT CrtnSettings.facade_db "
        "CrtnSettings.opposite_facades_db CrtnSettings.gradient_db_per_pct CrtnSettings.high_speed_kmh "
        "CrtnSettings.low_speed_surface_db basic_db± speed_heavies_db± gradient_speed_loss_kmh± "
        "texture_surface_db± distance_db± ground_db± angle_db± low_flow_db±",
        "propagation.health": "HealthSettings",
    },
    "monitoring": {
        "acoustics.ageing.setups": "RSI_PER_CPX_DB SPEED_COEFFICIENT_DB P80_RANGE_DB OBSI_SPEED_KMH "
        "SYSTEM_SD_DB SPEED_SD_DB",
        "acoustics.ageing.settings": "MonitoringSettings.rsi_constant_db "
        "MonitoringSettings.obsi_above_cpx_db",
    },
    "ageing": {"acoustics.ageing.lines": "GENERIC_RSI_DB AGEING_DB_PER_YEAR CERTIFICATION_DB"},
    "schemes": {
        "acoustics.corrections.methods": "ASSESSMENT_YEARS NEW_LOW_NOISE_DB EXISTING_LOW_NOISE_DB "
        "RECOMMENDED_HRA_DB CorrectionSettings",
    },
}
_spoilt = {}
_usual_code = cache(SourceFileLoader.get_code)


def definition(tree, name):
    outer, _, inner = name.removesuffix("±").partition(".")
    for node in tree.body:
        targets = getattr(node, "targets", [getattr(node, "target", ast.Pass())])
        if outer in (
            getattr(node, "name", None),
            *(getattr(each, "id", None) for each in ast.walk(targets[0])),
        ):
            return definition(node, inner) if inner else node
    raise LookupError(name)


def spoilings(node, with_signs):
    """Each way to spoil it: a node, its attribute and the wrong value."""
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "setting":
        # Readings are judged to a tenth, so a smaller change of a setting could change nothing.
        value = ast.literal_eval(node.args[0])
        yield (
            node,
            "args",
            [ast.copy_location(ast.Constant(value + max(0.1, abs(value) / 10)), node), *node.args[1:]],
        )
        return
    # In a formula, a nought is a guard or an axis and no coefficient.
    if with_signs and ast.unparse(getattr(node, "right", node)) in ("0", "0.0"):
        yield from spoilings(node.left, with_signs) if isinstance(node, ast.BinOp) else ()
        return
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        step = max(1, round(node.value / 10)) if type(node.value) is int else node.value / 10 or 0.1
        yield node, "value", node.value + step
    if with_signs and isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield node, "op", ast.UAdd()
    if with_signs and isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        yield node, "op", ast.Sub() if isinstance(node.op, ast.Add) else ast.Add()
    # A function's default arguments are no part of its formula.
    for child in node.body if isinstance(node, ast.FunctionDef) else ast.iter_child_nodes(node):
        yield from spoilings(child, with_signs)


def holds(topic, module=""):
    """Whether every check holds, after importing afresh this module and all that were imported after it."""
    loaded = list(sys.modules)
    for name in loaded[loaded.index(module) :] if module else ():
        if name.startswith("pavenoise.") and not hasattr(sys.modules[name], "__path__"):
            package, _, last = name.rpartition(".")
            del sys.modules[name]
            vars(sys.modules[package]).pop(last, None)
    return all(check.ok for check in import_module(f"pavenoise.validation.{topic}").checks())


def main(topic):
    SourceFileLoader.get_code = lambda loader, name: _spoilt.get(name) or _usual_code(loader, name)
    assert holds(topic)
    for short, names in COVERED[topic].items():
        module = f"pavenoise.{short}"
        path = find_spec(module).origin
        tree = ast.parse(Path(path).read_text(encoding="utf-8"))
        for name in names.split():
            ways = list(spoilings(definition(tree, name), name.endswith("±")))
            assert ways, name
            for node, attribute, wrong in ways:
                right, written = getattr(node, attribute), ast.unparse(node)
                setattr(node, attribute, wrong)
                _spoilt[module] = compile(tree, path, "exec")
                setattr(node, attribute, right)
                try:
                    noticed = not holds(topic, module)
                except (LookupError, ValueError):
                    noticed = True
                print("noticed" if noticed else "missed", name, written)
                _spoilt.clear()
                import_module(module)
        # Were it not so, what was noticed would prove nothing.
        assert holds(topic, module)


if __name__ == "__main__":
    main(sys.argv[1])
