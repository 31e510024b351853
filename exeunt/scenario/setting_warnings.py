"""Warnings about a scenario's own settings: what has no effect, and what is not fit for design."""

from exeunt.errors import Notice
from exeunt.scenario.settings import Scenario


def setting_notices(scenario: Scenario) -> list[Notice]:
    """Return warnings for settings that have no effect, and for models and behaviours that are not validated."""
    notices, model = [], scenario.run.model
    for name in ("social-force", "heuristic", "ecem"):
        if getattr(scenario, key := name.replace("-", "_")) and model != name:
            notices.append(Notice("unused", f'[{key}] had no effect, as run.model is "{model}". Set it to "{name}".'))
    if scenario.signs and not scenario.wayfinding:
        notices.append(Notice("unused", "[[signs]] had no effect, as everyone knows the way. Add [wayfinding]."))
    if scenario.hazards and not (scenario.wayfinding or scenario.panic):
        notices.append(
            Notice("unused", "[[hazards]] had no effect, as nobody heeds them. Add [wayfinding] or [panic].")
        )
    if scenario.panic and not scenario.hazards:
        notices.append(Notice("unused", "Nobody panicked, as there is nothing to fear. Add [[hazards]]."))
    has_blockage = any(door.blocked is not None for door in scenario.doors + scenario.exits)
    if scenario.contagion and not (has_blockage or scenario.hazards):
        notices.append(Notice("unused", "[contagion] had no news to spread. Give an exit or a door blocked = true."))
    if behaviours := ", ".join(scenario.behaviours()):
        message = (
            f"These behaviours are not validated against measured crowds: {behaviours}. "
            "They can shorten a time as well as lengthen it, so compare with a run without them."
        )
        notices.append(Notice("research-behaviour", message))
    if model == "ecem":
        message = (
            "The ecem model passes a small part of what real crowds do through a door, so its times are far too long. "
            'For an audit or a design, use run.model = "speed".'
        )
        notices.append(Notice("research-model", message))
    elif model != "speed":
        message = (
            f"The {model} model is not calibrated: by default its doors pass far more than the standards allow. "
            'For an audit or a design, use run.model = "speed".'
        )
        notices.append(Notice("research-model", message))
    return notices
