"""On an installation made for the test: a product that requires one library, which requires another."""

import base64
import hashlib
from importlib import metadata

import pytest

from sdtm_nca import __version__
from sdtm_nca.qualification import installation
from sdtm_nca.qualification.checks import NotRunError, disagreements


def install(site, name, version, requires=()):
    info, content = site / f"{name}-{version}.dist-info", b"ANSWER = 1\n"
    for folder in (info, site / name):
        folder.mkdir(exist_ok=True)
    (site / name / "__init__.py").write_bytes(content)
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
    fields = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}", "Requires-Python: >=3.11"]
    (info / "METADATA").write_text("\n".join([*fields, *(f"Requires-Dist: {r}" for r in requires)]), "utf-8")
    (info / "RECORD").write_text(f"{name}/__init__.py,sha256={digest},11\n{info.name}/RECORD,,\n", "utf-8")
    (info / "INSTALLER").write_text("pip\n", "utf-8")
    return metadata.PathDistribution(info)


@pytest.fixture
def site(tmp_path, monkeypatch):
    site = tmp_path.resolve()
    product = install(site, "sdtm_nca", __version__, ["oq_direct>=2", 'oq_unused; extra == "dev"'])
    install(site, "oq_direct", "2.0", ["oq_indirect<2"])
    install(site, "oq_indirect", "1.0")
    monkeypatch.syspath_prepend(site)
    monkeypatch.setattr(installation, "_product", lambda: product)
    monkeypatch.setattr(installation, "PACKAGE", site / "sdtm_nca")
    monkeypatch.setattr(installation, "data_folder", lambda name: site / "sdtm_nca" / "_data" / name)
    return site


def test_an_untouched_installation_passes(site):
    for case in (installation.versions, installation.product_files, installation.library_files):
        assert disagreements(case()) == []
    assert installation.library_versions() == {"oq-direct": "2.0", "oq-indirect": "1.0"}


def test_a_library_that_is_absent_or_outside_its_range_is_named(site):
    install(site, "oq_direct", "2.0", ["oq_indirect>=2", "oq_lost"])
    assert [line.split(":")[0] for line in disagreements(installation.versions())] == [
        "oq_indirect 1.0, is >=2",
        "oq_lost (absent), is installed",
    ]


@pytest.mark.parametrize(
    ("package", "case"),
    [("sdtm_nca", installation.product_files), ("oq_indirect", installation.library_files)],
)
@pytest.mark.parametrize("harm", [lambda path: path.write_bytes(b"ANSWER = 2\n"), lambda path: path.unlink()])
def test_a_changed_or_deleted_file_is_named(site, package, case, harm):
    harm(site / package / "__init__.py")
    assert disagreements(case())[0].startswith(f"{package}/__init__.py, checksum")


def test_a_file_added_to_the_product_is_named(site):
    (site / "sdtm_nca" / "patch.py").touch()
    (line,) = disagreements(installation.product_files())
    assert "sdtm_nca/patch.py" in line


def test_a_product_without_its_list_of_checksums_fails(site):
    (site / f"sdtm_nca-{__version__}.dist-info" / "RECORD").unlink()
    assert disagreements(installation.product_files())


def test_a_library_from_another_installer_is_said_not_to_be_checked(site):
    (site / "oq_direct-2.0.dist-info" / "INSTALLER").write_text("conda", "utf-8")
    assert list(installation.library_files())[-1].endswith("installed them: oq-direct.")


def test_a_source_checkout_has_no_checksums_to_pass(site, monkeypatch):
    monkeypatch.setattr(installation, "data_folder", lambda name: site / name)
    with pytest.raises(NotRunError, match="source checkout"):
        list(installation.product_files())
