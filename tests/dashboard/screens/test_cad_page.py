import io
import zipfile
from importlib import resources

from streamlit.testing.v1 import AppTest

from dashboard.gearbox_entry.draft import Draft
from geardesign.cad.saving import archive

ROTOR = """
input = "rotor"
output = "rotor"
shafts.rotor.sections = [{ length_mm = 50, diameter_mm = 20 }]
gears.z = { shaft = "rotor", teeth = 20, module_mm = 2 }
"""


def opened(text):
    app = AppTest.from_file(str(resources.files("dashboard") / "app.py"), default_timeout=120)
    app.session_state["draft"] = Draft.from_text(text, file="rotor.toml")
    return app.run().switch_page("screens/cad.py").run()


def answer(app):
    assert not app.exception and not app.error
    return next(one.value for one in app.html if 'class="headline"' in one.value)


def test_drawings_come_at_once_and_step_on_request_for_that_gearbox_only(solids):
    app = opened(ROTOR)
    assert "without a STEP assembly" in answer(app)
    assert app.selectbox[0].options == ["assembly.dxf", "outlines/z.nominal.dxf"]
    assert "with a STEP assembly" in answer(app.button[0].click().run())
    (result,) = app.session_state["results.cad.step"].values()
    packed = zipfile.ZipFile(io.BytesIO(archive(result)))
    assert packed.namelist() == [file.name for file in result.files]
    assert packed.read("assembly.step").startswith(b"ISO-10303-21;")
    app.session_state["draft"] = Draft.from_text(ROTOR.replace("50", "60"), file="rotor.toml")
    assert "without a STEP assembly" in answer(app.run())


def test_a_gearbox_without_geometry_is_told_the_keys(rig):
    assert "gears.a.module_mm" in answer(opened(rig.text))
