"""What is done for each case of validation/protocols.toml."""

from collections.abc import Callable
from functools import partial

from sdtm_nca.qualification import designs, installation
from sdtm_nca.qualification.checks import Evidence
from sdtm_nca.qualification.closed_forms import (
    across_profiles,
    baselines,
    disposition,
    equivalence,
    judgements,
    regimens,
    repeated_doses,
    single_doses,
    units,
)
from sdtm_nca.qualification.commands import (
    answering,
    auditing,
    guides,
    reviewing,
    running,
    submission,
    transfers,
)
from sdtm_nca.qualification.commands.bench import Bench
from sdtm_nca.qualification.stored import comparative, files, pknca, pkr, qpnca, qpnca_engine


def procedures(bench: Bench) -> dict[str, Callable[[], Evidence]]:
    """All but the performance qualification, which needs the user's study."""
    return {
        "IQ-01": installation.versions,
        "IQ-02": installation.product_files,
        "IQ-03": installation.library_files,
        "OQ-01": single_doses.extravascular,
        "OQ-02": single_doses.bolus,
        "OQ-03": single_doses.infusion,
        "OQ-04": repeated_doses.steady_state,
        "OQ-05": repeated_doses.accumulation,
        "OQ-06": across_profiles.metabolite,
        "OQ-07": across_profiles.bioavailability,
        "OQ-08": units.conversions,
        "OQ-09": across_profiles.excretion,
        "OQ-10": across_profiles.standard_errors,
        "OQ-11": judgements.below_the_limit,
        "OQ-12": judgements.not_done,
        "OQ-13": judgements.overrides,
        "OQ-14": judgements.acceptance_limits,
        "OQ-15": partial(_from_qpnca, "classic"),
        "OQ-16": partial(_from_qpnca, "rules"),
        "OQ-17": partial(_from_qpnca, "random"),
        "OQ-18": partial(_from_pkr, "classic"),
        "OQ-19": partial(_from_pkr, "random"),
        "OQ-20": partial(_from_pknca, "classic"),
        "OQ-21": partial(_from_pknca, "random"),
        "OQ-22": partial(submission.example_values, bench),
        "OQ-23": partial(submission.related_datasets, bench),
        "OQ-24": partial(submission.define_xml, bench),
        "OQ-25": partial(running.same_bytes, bench),
        "OQ-26": partial(running.other_formats, bench),
        "OQ-27": partial(running.bad_input, bench),
        "OQ-28": partial(running.foreign_folder, bench),
        "OQ-29": partial(auditing.check, bench),
        "OQ-30": partial(auditing.verification, bench),
        "OQ-31": partial(auditing.explanation, bench),
        "OQ-32": partial(auditing.comparison, bench),
        "OQ-33": designs.spelt_designs,
        "OQ-34": comparative.comparisons,
        "OQ-35": comparative.proportionality,
        "OQ-36": comparative.steady_state,
        "OQ-37": equivalence.scaled_limits,
        "OQ-38": equivalence.groups_and_anova,
        "OQ-39": equivalence.ranks,
        "OQ-40": equivalence.verdicts,
        "OQ-41": partial(guides.versions, bench),
        "OQ-42": partial(guides.analysis_datasets, bench),
        "OQ-43": answering.crossover,
        "OQ-44": answering.ascending_doses,
        "OQ-45": partial(answering.report_tables, bench),
        "OQ-60": _from_pknca_intervals,
        "OQ-61": regimens.above_threshold,
        "OQ-62": regimens.superposition,
        "OQ-63": baselines.corrected,
        "OQ-64": disposition.recovery_and_binding,
        "OQ-65": partial(transfers.lab_sheet, bench),
        "OQ-66": partial(transfers.differences, bench),
        "OQ-70": partial(reviewing.reasons_in_force, bench),
    }


def _from_qpnca(folder: str) -> Evidence:
    yield files.provenance("qpnca", folder)
    yield files.is_complete("qpnca", folder, "pkpar")
    result = qpnca.result_of(folder)
    yield from qpnca.parameters(result, folder)
    yield from qpnca.corrected_samples(result, folder)
    yield from qpnca.corrections(result, folder)
    yield from qpnca_engine.parameters(folder)
    yield qpnca_engine.rules_applied(folder)


def _from_pkr(folder: str) -> Evidence:
    yield files.provenance("pkr", folder)
    yield files.is_complete("pkr", folder, "expected")
    yield from pkr.by_indinca(folder)
    yield from pkr.by_analyze(folder)


def _from_pknca(folder: str) -> Evidence:
    yield files.provenance("pknca", folder)
    yield files.is_complete("pknca", folder, "expected")
    yield from pknca.by_engine(folder)
    yield from pknca.by_analyze(folder)


def _from_pknca_intervals() -> Evidence:
    yield files.provenance("pknca", "intervals")
    yield f"These columns have no counterpart: {', '.join(pknca.WITHOUT_COUNTERPART)}."
    yield files.is_complete("pknca", "intervals", "expected")
    yield from pknca.over_intervals()
