"""The dashboard in Chromium, served as `quietgear dashboard` serves it."""

import hashlib
import io
import json
import re
import tomllib
import urllib.request
import zipfile

import pytest
from playwright.sync_api import expect

from tests.dashboard.visitor import Visitor


@pytest.fixture(scope="module")
def tab(context):
    """Opening one takes seconds, so the tests take turns in it."""
    tab = Visitor(context.new_page())
    tab.open("/gearbox")
    yield tab
    tab.page.close()


@pytest.fixture
def user(tab, rig):
    """The Gearbox page with the rig's file freshly loaded."""
    user = tab
    user.visit("Gearbox")
    user.page.get_by_role("button", name="Start empty").click()
    expect(user.headline).to_contain_text("not ready")
    user.page.get_by_role("button", name="Load", exact=True).click()
    user.upload("gearbox_upload", {"rig.toml": rig.text.encode("utf-16")})
    expect(user.headline).to_contain_text(rig.name)
    user.page.keyboard.press("Escape")
    return user


def upload_bytes_held(server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"{server.url}/_stcore/metrics") as response:
        held = re.findall(r'cache_type="UploadedFileManager".* (\d+)', response.read().decode())
    return sum(map(int, held))


def test_uploaded_recordings_give_the_planted_fault(user, rig, server):
    user.visit("Diagnosis")
    user.upload("recording_upload", rig.files)
    expect(user.page.locator(".st-key-settings tbody tr")).to_have_count(2)
    assert upload_bytes_held(server) == 0
    spooled = {file.read_bytes() for file in server.spool.glob("quietgear-*/*")}
    assert spooled >= set(rig.files.values())

    user.page.get_by_role("button", name="Diagnose").click()
    expect(user.headline).to_contain_text("_run_1_")
    expect(user.headline).to_contain_text(re.compile("outer.race"))
    expect(user.page.locator(".js-plotly-plot").first).to_be_visible()
    answer = json.loads(user.download("JSON").decode())
    findings = [(one["component"], one["fault"]) for one in answer["findings"]]
    assert findings == [("bearings._run_1_", "outer_race")]
    assert {one["file"] for one in answer["recordings"]} == set(rig.files)

    user.page.get_by_text("Listen, and see what was read").click()
    expect(user.page.locator("audio")).to_have_js_property("duration", 5)
    expect(user.page.locator(".headline").last).to_contain_text("25600 Hz")
    expect(user.page.get_by_test_id("stAlertContentError")).to_have_count(0)


def test_an_edit_outlasts_a_page_change_and_is_saved_with_comments_and_unseen_keys(user):
    user.show_table("Gears", "gears")
    user.type_into("gears", 0, 0, "pinion")
    user.type_into("gears", 0, 2, "24,5")
    expect(user.page.get_by_text("gears.pinion.teeth: 24.5 is not a whole number")).to_be_visible()
    user.visit("Frequencies")
    expect(user.page.get_by_text("The gearbox is not ready")).to_be_visible()
    user.visit("Gearbox")
    user.show_table("Gears", "gears")
    expect(user.cell("gears", 0, 2)).to_have_text("24,5")
    user.type_into("gears", 0, 2, "24")
    expect(user.headline).to_contain_text("is ready")
    saved = user.download("Save").decode()
    assert saved.startswith("# Drawing 4711")
    keys = tomllib.loads(saved)
    assert keys["gears"]["pinion"] == {"shaft": "<b>", "teeth": 24, "face_width_mm": 18}
    assert keys["meshes"]["z1*z2*"]["gears"] == ["pinion", "b"]


def test_odd_names_stay_text(user, rig):
    user.visit("Frequencies")
    for name in ("<b>", "NA", "z1*z2*", "_run_1_"):
        expect(
            user.page.locator(".report-table").get_by_text(name, exact=True).first
        ).to_be_visible()
    expect(user.page.locator(".js-plotly-plot").last).to_contain_text("$a$")
    label = user.page.get_by_test_id("stSidebar").get_by_test_id("stCaptionContainer")
    assert label.text_content().replace("\u2060", "").strip() == f"Gearbox: {rig.name}"


def project_of(user):
    user.settle()
    user.visit("Project")
    saved = user.download("Download as a zip")
    with zipfile.ZipFile(io.BytesIO(saved)) as archive:
        return saved, {name: archive.read(name) for name in archive.namelist()}


def test_two_tabs_share_nothing_but_a_project_that_is_handed_over(user, context, rig):
    """Tabs of one profile have more in common than two profiles: their cookies and storage."""
    user.visit("Diagnosis")
    user.upload("recording_upload", rig.files)
    expect(user.page.locator(".st-key-settings tbody tr")).to_have_count(2)
    saved, files = project_of(user)
    assert set(files.values()) >= set(rig.files.values())

    other = Visitor(context.new_page())
    other.open("/project")
    expect(other.headline).to_have_text("This tab holds the gearbox Lathe headstock.")
    _, own = project_of(other)
    assert len(own) == 3 and b"Lathe headstock" in own["gearbox.toml"]

    other.upload("project_upload", {"rig.zip": saved})
    expect(other.headline).to_contain_text("(diagnosis: 2)")
    other.visit("Diagnosis")
    expect(other.page.locator(".st-key-settings tbody tr")).to_have_count(2)
    other.upload("recording_upload", {"third.wav": b"RIFF", next(iter(rig.files)): b"RIFF"})
    expect(other.page.locator(".st-key-settings tbody tr")).to_have_count(3)
    other.page.close()
    user.visit("Diagnosis")
    expect(user.page.locator(".st-key-settings tbody tr")).to_have_count(2)
    assert project_of(user)[1] == files


def test_a_module_typed_on_one_page_reaches_the_release_check(user):
    user.visit("Geometry")
    user.page.get_by_role("tab", name="Edit teeth").click()
    table = "gears-teeth-module_mm-pressure_angle_deg-helix_angle_deg-hand-profile_shift"
    table += "-face_width_mm-tip_diameter_mm"
    user.type_into(table, 0, 2, "two", first_cell_px=20)
    expect(user.headline).to_contain_text("gears.a.module_mm: 'two' is not a number")
    user.type_into(table, 1, 2, "2,5", first_cell_px=20)
    user.type_into(table, 0, 2, "2,5", first_cell_px=20)
    expect(user.headline).to_contain_text("geometry of meshes.z1*z2*")
    user.visit("Release check")
    expect(user.headline).to_contain_text("could not be made")
    content = user.download("The file that was checked").decode()
    assert "# Drawing 4711" in content and tomllib.loads(content)["gears"]["b"]["module_mm"] == 2.5
    expect(user.page.get_by_text(hashlib.sha256(content.encode()).hexdigest())).to_be_visible()
