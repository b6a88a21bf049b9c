"""A wheel's tag and its library are for the same platform."""

import pytest

pytest.importorskip("hatchling")

from build_hook import choose, with_deployment_target

HOST = "x86_64-unknown-linux-gnu"


@pytest.fixture
def chosen(monkeypatch):
    def with_settings(platform=None, target=None, host=HOST):
        monkeypatch.setattr("sysconfig.get_platform", lambda: platform or "linux-x86_64")
        for name, value in [("_PYTHON_HOST_PLATFORM", platform), ("CARGO_BUILD_TARGET", target)]:
            monkeypatch.setenv(name, value) if value else monkeypatch.delenv(name, raising=False)
        return choose(host)

    return with_settings


def test_either_setting_chooses_both(chosen):
    assert chosen() == (None, "linux_x86_64")
    assert chosen(platform="linux-aarch64") == ("aarch64-unknown-linux-gnu", "linux_aarch64")
    assert chosen(target="i686-unknown-linux-gnu") == ("i686-unknown-linux-gnu", "linux_i686")
    assert chosen(target="x86_64-pc-windows-gnu") == ("x86_64-pc-windows-gnu", "win_amd64")
    assert chosen(platform="win32", host="x86_64-pc-windows-msvc") == ("i686-pc-windows-msvc", "win32")


def test_a_mac_wheel_has_one_architecture(chosen, monkeypatch):
    host = "aarch64-apple-darwin"
    assert chosen(platform="macosx-10.9-universal2", host=host) == (None, "macosx_11_0_arm64")
    assert chosen(platform="macosx-14.0-x86_64", host=host) == ("x86_64-apple-darwin", "macosx_10_12_x86_64")
    monkeypatch.setenv("MACOSX_DEPLOYMENT_TARGET", "13.3")
    assert with_deployment_target("macosx_11_0_arm64") == "macosx_13_0_arm64"


@pytest.mark.parametrize(
    "settings",
    [
        {"platform": "linux-aarch64", "target": HOST},
        {"platform": "linux-riscv64"},
        {"target": "aarch64-linux-android"},
    ],
)
def test_no_tag_is_guessed(chosen, settings):
    with pytest.raises(SystemExit):
        chosen(**settings)
