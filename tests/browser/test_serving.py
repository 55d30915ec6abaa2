"""`divrate serve` in a browser."""

import sys

import pytest

from tests.browser.harness import Visitor, first_download, serving


def test_a_first_visit_downloads_at_most_a_megabyte(browser, server):
    assert 400_000 < first_download(browser, server.url()) <= 1_000_000


@pytest.mark.skipif(sys.platform == "win32", reason="Panel has one process on Windows")
def test_several_workers_keep_visitors_apart_and_ask_no_other_host(browser, sizes_file):
    with serving("dashboard", "serve", "--num-procs", "2") as server:
        for profile, top in (("jump", 5), ("constant", 1), ("bump", 2)):
            visitor = Visitor(browser, f"{server.url()}?profile={profile}")
            assert visitor.curve("B", "truth").max() == top
            visitor.click("Your data")
            visitor.sees("At what size do your cells divide?")
            visitor.upload(sizes_file)
            visitor.click("Bacteria")
            visitor.click("Flask, dish or colony")
            visitor.sees("Half of the divisions")
            visitor.context.close()
            assert not visitor.faults


def test_logging_in_keeps_the_link_and_a_stopped_server_is_reported(browser):
    login = ("--basic-auth", "open sesame", "--cookie-secret", "only for this test")
    with serving("dashboard", "serve", "--prefix", "/lab", *login) as server:
        assert f"divrate is at: http://127.0.0.1:{server.port}/lab/dashboard" in server.log()
        url = f"{server.url('lab/dashboard')}?page=data"
        visitor = Visitor(browser, url, is_dashboard=False)
        for password, reply in (
            ("guess", "Wrong name or password"),
            ("open sesame", "At what size"),
        ):
            visitor.page.get_by_label("Name").fill("student")
            visitor.page.get_by_label("Password").fill(password)
            visitor.click("Log in")
            visitor.sees(reply)
    visitor.sees("The connection to the server is lost")
    visitor.context.close()
    assert not visitor.faults
