"""The Define-XML document: its standards and datasets, and the order of its parts."""

from collections.abc import Sequence

from sdtm_nca._version import __version__
from sdtm_nca.cdisc.dataset import Dataset
from sdtm_nca.cdisc.define.codelists import Codelists, terminology_oid
from sdtm_nca.cdisc.define.elements import Element, element, translated, xml_bytes
from sdtm_nca.cdisc.define.items import Items
from sdtm_nca.cdisc.define.methods import Methods
from sdtm_nca.formats import CREATED
from sdtm_nca.terms import PUBLISHING_SETS, RELEASES, Standard, Terminology

_OWN_GUIDES = {"ADNCA": ("ADaMIG-NCA", "1.0")}
_UNNAMED = "UNNAMED"


def define_xml(
    datasets: Sequence[Dataset],
    *,
    study: str,
    methods: Methods,
    terminology: Terminology,
    suffix: str = ".xpt",
) -> bytes:
    """For the datasets of one folder, whose files end in `suffix`."""
    if len({dataset.guide for dataset in datasets}) != 1:
        raise ValueError("A define.xml describes the datasets of exactly one guide.")
    standard, study = datasets[0].guide.standard, study.strip() or _UNNAMED
    items = Items(methods, Codelists(terminology))
    groups = [_item_group(dataset, items, suffix) for dataset in datasets]
    version = element(
        "MetaDataVersion",
        _standards(datasets, items.codelists),
        *items.value_lists,
        *items.where_clauses.values(),
        *groups,
        *items.definitions,
        *items.codelists.elements(),
        *items.method_definitions,
        *(element("def_CommentDef", translated(text), OID=oid) for oid, text in items.comments.items()),
        OID=f"MDV.{standard.name}",
        Name=f"{study}, pharmacokinetic datasets",
        def_DefineVersion="2.1.0",
    )
    names = (element(tag, text=study) for tag in ("StudyName", "StudyDescription", "ProtocolName"))
    return xml_bytes(
        element(
            "ODM",
            element("Study", element("GlobalVariables", *names), version, OID=f"STDY.{study}"),
            ODMVersion="1.3.2",
            FileType="Snapshot",
            FileOID=f"DEF.{study}.{standard.name}",
            CreationDateTime=CREATED,
            SourceSystem="sdtm-nca",
            SourceSystemVersion=__version__,
            def_Context="Submission",
        )
    )


def _guide(dataset: Dataset) -> tuple[str, str]:
    return _OWN_GUIDES.get(dataset.name, (dataset.guide.series, dataset.guide.version))


def _standards(datasets: Sequence[Dataset], codelists: Codelists) -> Element:
    guides = dict([(datasets[0].guide.series, datasets[0].guide.version), *map(_guide, datasets)])
    return element(
        "def_Standards",
        *(
            element("def_Standard", OID=f"STD.{name}", Name=name, Type="IG", Version=version, Status="Final")
            for name, version in guides.items()
        ),
        *(
            element(
                "def_Standard",
                OID=terminology_oid(standard),
                Name="CDISC/NCI",
                Type="CT",
                PublishingSet=PUBLISHING_SETS[standard],
                Version=RELEASES[standard],
                Status="Final",
            )
            for standard in codelists.standards()
        ),
    )


def _item_group(dataset: Dataset, items: Items, suffix: str) -> Element:
    definition, file = dataset.definition, dataset.name.lower() + suffix
    is_analysis, is_empty = dataset.guide.standard is Standard.ADAM, not len(dataset)
    subclass = element("def_SubClass", Name=definition.subclass) if definition.subclass else None
    return element(
        "ItemGroupDef",
        translated(definition.label),
        *items.references(dataset),
        element("def_Class", subclass, Name=definition.observation_class),
        element("def_leaf", element("def_title", text=file), ID=f"LF.{dataset.name}", xlink_href=file),
        OID=dataset.oid,
        Name=dataset.name,
        Domain=None if is_analysis else dataset.name.removeprefix("SUPP"),
        SASDatasetName=dataset.name,
        Repeating="Yes",
        IsReferenceData="No",
        Purpose="Analysis" if is_analysis else "Tabulation",
        def_Structure=definition.structure,
        def_StandardOID=f"STD.{_guide(dataset)[0]}",
        def_ArchiveLocationID=f"LF.{dataset.name}",
        def_HasNoData="Yes" if is_empty else None,
        def_CommentOID=items.comment("COM.NORECORDS", "The analysis gave no records.") if is_empty else None,
    )
