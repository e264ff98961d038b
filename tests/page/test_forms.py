"""Forms, profiles, and what must be in sight."""

from playwright.sync_api import expect

from tests.helpers import wait_for
from tests.page.browsing import HTML, PHONE, VIEWS, cut_off, in_sight, sent_by, visit


def test_a_bad_value_a_refusal_and_a_result_come_into_sight(demo, page):
    demo.http.post("/api/profiles", json={"name": "Ann"})
    page.set_viewport_size(PHONE)
    page.goto(f"{demo.url}/#practise")
    timing = page.get_by_text("Timing", exact=True)
    timing.click(), page.fill("#round-cue-s", "99"), timing.click()
    page.click("#round-begin")
    expect(page.locator("#error")).to_contain_text("Seconds per cue")
    in_sight(page, "#error"), in_sight(page, "#round-cue-s")

    visit(page, "setup")
    page.get_by_text("Channel names, unit and rate").click()
    page.fill("#channel-names", "C3,C4"), page.keyboard.press("Enter")
    expect(page.locator("#error")).to_contain_text("2 names")
    in_sight(page, "#error")
    assert "--" not in page.inner_text("#error")

    visit(page, "practise")
    page.fill("#round-cue-s", "4"), page.click("#round-begin")
    for part in ("#cue-symbol", "#feedback", "#cue-abort"):
        in_sight(page, part)
    page.click("#cue-abort")
    in_sight(page, "#round-lines")

    visit(page, "setup"), page.click("#alpha")
    in_sight(page, "#cue-word")
    page.click("#cue-abort")
    in_sight(page, "#alpha-result")
    visit(page, "calibrate")
    page.click("#baseline"), page.click("#cue-abort")
    expect(page.locator("#result-title")).to_have_text("Baseline aborted")
    in_sight(page, "#result-title")


def test_a_double_click_acts_once(demo, page):
    page.goto(f"{demo.url}/#setup")
    sent = sent_by(page)
    for listed in ("#streams button", "#board-form"):  # which push the head map down
        expect(page.locator(listed)).to_be_visible()
    page.dblclick("g[data-label='Pz']", delay=200)
    expect(page.locator("#advice")).to_contain_text("Pz: left out")
    page.fill("#person", "Ann"), page.get_by_role("button", name="New profile").dblclick()
    page.dblclick("#round-begin", delay=200)
    page.dblclick("#cue-pause", delay=200)
    expect(page.locator("#cue-word")).to_have_text("Paused")
    page.dblclick("#cue-abort", delay=200)
    expect(page.locator("#round-begin")).to_be_visible()
    tasks = ["POST practice", "POST practice/pause", "POST practice/abort"]
    assert sent == ["PUT electrodes", "POST profiles", *tasks]
    expect(page.locator("#error")).to_be_hidden()


def test_nothing_of_one_person_is_left_for_the_next(demo, page):
    demo.http.post("/api/profiles", json={"name": "Bob"})
    demo.http.post("/api/profiles", json={"name": "Ann"})
    page.goto(f"{demo.url}/#setup")
    page.get_by_text("Channel names, unit and rate").click()
    expect(page.locator("#wiring-whose")).to_contain_text("profile of Ann")
    page.select_option("#unit", "uV"), page.get_by_role("button", name="Apply").click()
    wait_for(lambda: demo.status()["wiring"]["unit"] == "uV")
    page.reload(), page.get_by_text("Channel names, unit and rate").click()
    expect(page.locator("#unit")).to_have_value("uV")
    page.fill("#channel-names", "not yet applied")
    visit(page, "practise"), page.check("#round input[value='D']")
    visit(page, "calibrate"), page.fill("#model-name", "of Ann"), page.click("#baseline")
    page.click("#cue-abort")
    expect(page.locator("#result")).to_be_visible()
    visit(page, "drive"), page.click("#game-car")

    demo.http.put("/api/profile", json={"name": "Bob"}).raise_for_status()
    expect(page.locator("#score-whose")).not_to_be_empty()
    expect(page.locator("#game-cursor")).to_have_attribute("aria-pressed", "true")
    for field in ("#unit", "#channel-names", "#model-name"):
        expect(page.locator(field)).to_have_value("")
    expect(page.locator("#round input[value='D']")).not_to_be_checked()
    expect(page.locator("#result")).to_have_attribute("hidden", "")

    visit(page, "setup"), page.click("#wiring-close")
    expect(page.locator("#wiring-whose")).to_contain_text("No profile is open")


def test_a_profile_is_renamed_closed_and_binned_and_its_name_stays_text(demo, page):
    demo.http.post("/api/profiles", json={"name": "Ann"})
    page.set_viewport_size(PHONE)
    page.goto(f"{demo.url}/#practise")
    page.get_by_text("Rename or delete").click()
    page.fill("#new-name", HTML), page.keyboard.press("Enter")
    expect(page.locator("#names")).to_have_text(HTML)
    for view in reversed(VIEWS):
        visit(page, view)
        assert cut_off(page) == []
    page.set_viewport_size({"width": 861, "height": 640})  # the narrowest with STOP in the header
    in_sight(page, "#theme"), in_sight(page, "nav a[href='#calibrate']")
    assert cut_off(page) == []
    page.set_viewport_size(PHONE)
    page.click("#close-profile")
    expect(page.locator("#who")).to_be_hidden()

    page.get_by_role("button", name="Delete").click()
    expect(page.locator("#bin-confirm")).to_contain_text("folder “bin”")
    assert page.locator("main img").count() == 0 and cut_off(page) == []
    page.keyboard.press("Enter")  # the harmless answer has the focus
    expect(page.locator("#bin-confirm")).to_be_hidden()
    assert demo.http.get("/api/profiles").json() == [HTML]
    page.get_by_role("button", name="Delete").click(), page.click("#bin-yes")
    expect(page.locator("#names")).to_be_empty()
    expect(page.locator("#bin-done")).to_contain_text(HTML)


def test_no_round_starts_before_the_page_knows_the_profiles_imageries(demo, page):
    demo.http.post("/api/profiles", json={"name": "Ann"})

    def only_the_feet(route):
        route.fulfill(json=route.fetch().json() | {"imageries": ["D"]})

    page.route("**/api/profile", lambda route: route.abort())
    page.goto(f"{demo.url}/#practise")
    expect(page.locator("#round-note")).to_have_text("Opening your profile.")
    expect(page.locator("#round-begin")).to_be_disabled()
    page.route("**/api/profile", only_the_feet)
    expect(page.locator("#round-begin")).to_be_enabled()
    expect(page.locator("#round input[name=imagery]:checked")).to_have_value("D")
