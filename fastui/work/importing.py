"""What the import view has computed in a helper, and what it saves."""

from dataclasses import dataclass, field
from pathlib import Path

import solver.formats
import solver.jobs
import solver.model
import solver.settling
from fastui.findings import audit, problem_facts
from solver import InputError
from solver.formats import NotKnown, Recipe, stem, write_recipe
from solver.jobs import ImportDraft, Inputs, TableFacts, make_job, remember, write_atomically


@dataclass
class ImportOutcome:
    """What `describe` and `check` would say of a draft."""

    table: TableFacts
    recipe: Recipe
    headings: list[str]
    error: str = ""
    is_read: bool = False
    has_rules: bool = False
    audit: list[str] = field(default_factory=list)
    """Empty if the files hold no assignment, or no rule to judge it by."""
    is_valid: bool = False
    facts: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def outcome_of(draft: ImportDraft) -> ImportOutcome:
    trial = solver.jobs.try_draft(draft)
    outcome = ImportOutcome(trial.table, trial.recipe, trial.headings)
    try:
        if trial.error:
            raise trial.error
        if trial.inputs:
            _describe(outcome, draft, trial.inputs)
    except NotKnown as error:
        # Its remedy is this view.
        outcome.error = error.cause
    except InputError as error:
        outcome.error = str(error)
    return outcome


def _describe(outcome: ImportOutcome, draft: ImportDraft, inputs: Inputs) -> None:
    options = make_job(draft.recipe.settings, draft.settings).options
    network = solver.settling.settle_for_check(inputs.problem, options, inputs.start)
    found = solver.formats.facts(network, inputs.reading)
    found["labels"] = found["labels"][:2]
    outcome.is_read, outcome.facts = True, problem_facts(found)
    outcome.has_rules = bool(found["constraints"] or any(found["other_rules"].values()))
    outcome.warnings = [warning.cause for warning in network.input_warnings]
    if inputs.start is not None and (outcome.has_rules or found["idle_rules"]):
        score = solver.model.score(network, network.start)
        # The view shows the unused columns itself.
        caveats = {"idle_rules": found["idle_rules"], "unused_columns": ()}
        outcome.audit, outcome.is_valid = audit(score, network, network.start, caveats), score.valid


def save(draft: ImportDraft, outcome: ImportOutcome, path: Path, results: Path) -> None:
    """A recipe by which the files can be read is also kept for the daemon."""
    write_atomically(path, write_recipe(outcome.recipe))
    if outcome.is_read and outcome.headings:
        problem = Path(draft.settings["problem"])
        remember(results, stem(problem), outcome.recipe, outcome.headings)
