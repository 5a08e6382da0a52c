"""Put a study's report together: the answer, the sections of its kind, then what every report ends with."""

from pathlib import Path

from routetune_dashboards.page import Block, Note, Page, Section, Text, write_page
from routetune_dashboards.study import benchmark, taguchi, tuning
from routetune_dashboards.study.answer import parameters_to_paste
from routetune_dashboards.study.closing import plans_section, repeat_section, runs_section, workers_section
from routetune_dashboards.study.data import Json, StudyData

_KINDS = {
    "tune": ("Tuning study", tuning.summary, tuning.sections),
    "taguchi": ("Taguchi study", taguchi.summary, taguchi.sections),
    "benchmark": ("Benchmark", benchmark.summary, benchmark.sections),
}


def write_study_report(study: StudyData, path: str | Path) -> Path:
    kind, summary, sections = _KINDS[study.kind]
    if study.result is None:
        answer = f"This study is unfinished: {len(study.runs):,} of about {study.planned:,} runs are recorded."
        opening: list[Block] = [
            Note("No winner is named until the study ends. Run it again to resume it."),
            *_unsolved_warning(study),
        ]
    else:
        answer = study.result["headline"]
        opening = [*summary(study, study.result), *_remarks(study.result), *_unsolved_warning(study)]
        opening.append(parameters_to_paste(study, study.result))
    own_sections: list[Section] = sections(study) if len(study.runs) else []
    page = Page(
        title=study.name,
        kind=kind,
        answer=answer,
        summary=[*([Text(study.description)] if study.description else []), *opening],
        sections=[
            *own_sections,
            plans_section(study),
            runs_section(study),
            workers_section(study),
            repeat_section(study),
        ],
    )
    return write_page(page, path)


def _remarks(result: Json) -> list[Block]:
    warnings = filter(None, [*result.get("warnings", []), result.get("mixed_versions")])
    records = [Note(text, "good") for text in result.get("new_best_notes", [])]
    return [*records, *map(Note, warnings), *map(Text, result.get("notes", []))]


def _unsolved_warning(study: StudyData) -> list[Block]:
    infeasible, failed = (int((study.runs["status"] == status).sum()) for status in ("infeasible", "failed"))
    if not infeasible + failed:
        return []
    counts = f"Of {len(study.runs):,} runs, {infeasible:,} found no feasible plan and {failed:,} failed."
    if study.definition.get("bound") or study.definition.get("objectives") == ["runtime"]:
        return [Text(f"{counts} That includes the runs that were ended at their bound.")]
    weight = "as the study's failure_cost" if "failure_cost" in study.definition else "as worse than every feasible run"
    return [Note(f"{counts} In rankings they count {weight}. Mean gaps leave them out.")]
