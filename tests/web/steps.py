"""Uses the page as a traveller and an agent would.

Usage: steps.py URL ENDPOINT PROGRAM_FOLDER SCRATCH_FOLDER
"""

import functools
import http.server
import os
import subprocess
import sys
import threading

from browser import Browser
from selenium.webdriver.common.keys import Keys

URL, ENDPOINT, PROGRAMS, SCRATCH = sys.argv[1:]
SCHEDULE = """date,carrier,flight,origin,destination,departs,arrives,cabins,classes
2013-01-15,9E,1,JFK,LAX,09:00,12:25,J2Y30,JYB
2013-01-15,B6,22,JFK,ORD,21:00,23:00,Y364,YB
2013-01-15,AA,3,JFK,LAX,23:30,02:45,Y1,Y
2013-01-16,UA,4000,ORD,LAX,01:00,03:00,Y12,Y
"""
JOB = """//COPY     JOB
//PRINT    EXEC PGM=IEBGENER
//SYSPRINT DD SYSOUT=*
//SYSIN    DD DUMMY
//SYSUT2   DD SYSOUT=*
//SYSUT1   DD *
<b>A line of output</b>
/*
"""
DETAILS = "§9212-555-0100§7TAW/§6P§E"

# Records each transaction, and loses the first reply to an end after the service has run it.
LOSE_A_REPLY = """
    const realFetch = window.fetch;
    window.ends = [];
    window.fetch = async (path, options) => {
        const response = await realFetch(path, options);
        if (/§ER"/.test(options.body) && window.ends.push(options.body) === 1)
            throw new TypeError("lost");
        return response;
    };"""


def run(program: str, command: str, *words: str, text: str = "") -> str:
    arguments = [f"{PROGRAMS}/{program}", command, "--connect", ENDPOINT, *words]
    result = subprocess.run(arguments, input=text, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def expect_audit(*totals: str) -> None:
    report = run("tp360-res", "audit").splitlines()
    assert set(totals) <= set(report), report


def fits_the_screen(page: Browser) -> bool:
    return bool(page.driver.execute_script("return document.documentElement.scrollWidth <= 375"))


def books_by_keyboard_and_once(page: Browser) -> str:
    page.expect("#routes", "JFK → LAX")
    page.driver.execute_script(LOSE_A_REPLY)
    page.find("#party").send_keys(Keys.ARROW_UP)
    page.press(Keys.ENTER)
    page.expect("#offers", "JFK 11:30 pm → LAX 2:45 am next day")
    page.press(Keys.TAB, Keys.TAB, Keys.ENTER)
    page.expect("#screen", "> 09E1Y15JANJFKLAXNN2")
    run("tp360", "send", "RES", "09E1Y15JANJFKLAXNN1§4G1/2A§-LEE/KIM" + DETAILS)
    page.press(Keys.TAB, Keys.SPACE)
    page.expect("#new-problem", "Someone has just taken that seat")
    assert page.find("[aria-label='Seat 2A']").get_attribute("aria-disabled") == "true"
    page.press(Keys.ARROW_RIGHT, Keys.SPACE, Keys.ARROW_DOWN, Keys.SPACE)
    page.press(Keys.ARROW_RIGHT, Keys.SPACE)
    page.expect("#trip-segments", "seats 3B, 3C")
    page.press(Keys.TAB, "José", Keys.TAB, "O’Neil-Díaz", Keys.TAB, "Łucja", Keys.TAB, "Dvořák",
               Keys.TAB, "+1 212 555 0100", Keys.ENTER, Keys.ENTER)
    page.expect("#confirmation", "O'NEIL-DÍAZ, JOSÉ · DVORÁK, LUCJA")
    first, second = page.driver.execute_script("return window.ends")
    assert first == second
    expect_audit("bookings 2", "seats sold 3", "holds 0")
    return page.text("#confirmation .locator")


def finds_and_cancels(page: Browser, locator: str) -> None:
    run("tp360", "send", "RES", "0AA3Y15JANJFKLAXNN1§-DVORAK/JAN" + DETAILS)
    run("tp360-res", "import", "-", text=SCHEDULE.replace("09:00", "09:30"))
    page.click("#show-existing")
    page.fill({"surname": "dvorak"})
    page.click("#by-name button")
    page.expect("#found li:nth-child(2)", "DVORAK, JAN")
    page.click("#found li button")
    page.expect("#found", locator)
    page.expect("#found", "The time has changed")
    page.click("#accept")
    page.expect("#found .status", "Confirmed")
    page.click("#cancel")
    page.press(Keys.TAB, Keys.ENTER)
    page.expect("#found", "This booking has no flights")
    expect_audit("bookings 3", "of which cancelled 1", "seats sold 2")
    page.fill({"locator": "zzzzzz"})
    page.click("#by-locator button")
    page.expect("#existing-problem", "No booking has that code")
    page.click("#show-new")


def fields_never_become_entries(page: Browser) -> None:
    good = {"given-name-1": "Ana", "family-name-1": "Rivera", "phone": "212-555-0100"}
    bad = [("given-name-1", "A§XI"), ("family-name-1", "A\\I"), ("family-name-1", "1@"),
           ("family-name-1", "<b>A</b>"), ("phone", "555§I"), ("phone", "111@")]
    sent = page.text("#screen")
    for field, text in bad:
        page.fill({**good, field: text})
        page.click("#book")
        page.expect("#new-problem", f"“{text}” cannot be used")
    assert page.text("#screen") == sent
    page.fill(good)


def books_a_connection_on_a_phone(page: Browser) -> None:
    page.resize(375, 700)
    page.fill({"party": "1"})
    page.click("#search button")
    page.expect("#offers li:nth-child(2)", "Waitlist")
    assert fits_the_screen(page)
    page.click("#offers li:nth-child(2) button")
    page.expect("#trip-segments", "For the waitlist")
    page.click("#back")
    page.click("#offers li:nth-child(3) button")
    page.expect("#trip-segments", "UA 4000 · 16 Jan")
    page.click("#seat-maps > :nth-child(2) [aria-label='Seat 2F']")
    assert fits_the_screen(page)
    fields_never_become_entries(page)
    page.click("#book")
    page.expect("#confirmation li:nth-child(2)", "seat 2F")
    expect_audit("bookings 4", "seats sold 4", "seats waitlisted 0")


def takes_typed_entries(page: Browser) -> None:
    page.find("#entry").send_keys("115janjfklax", Keys.ENTER, "01Y1\\5<i>text</i>\\*A", Keys.ENTER)
    page.expect("#screen", "REMARK <I>TEXT</I>")
    page.press("nonsense", Keys.ENTER, Keys.ARROW_UP, Keys.ARROW_UP, Keys.ARROW_UP)
    page.expect("#screen > :last-child .declined", "UNKNOWN ENTRY")
    assert page.find("#entry").get_attribute("value") == "115janjfklax"
    expect_audit("seats held 1")


def shows_the_machine(page: Browser) -> None:
    page.expect("#machine-state", "business date 2013-01-15")
    page.expect("#modules", "RESSELL\treenterable")
    page.expect("#latency", "≤")
    page.expect("#translated", "%")
    run("tp360", "submit", "--wait", "-", text=JOB)
    page.expect("#jobs", "COPY\tended")
    page.click("#jobs button")
    page.expect("#job-output", "<b>A line of output</b>")
    assert fits_the_screen(page)


def another_origin_cannot_book(page: Browser) -> None:
    os.mkdir(f"{SCRATCH}/other")
    files = functools.partial(http.server.SimpleHTTPRequestHandler, directory=f"{SCRATCH}/other")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), files) as other:
        threading.Thread(target=other.serve_forever, args=[0.02], daemon=True).start()
        page.driver.get(f"http://127.0.0.1:{other.server_port}/")
        other.shutdown()
    page.driver.execute_script("""
        const [url, data] = arguments, headers = {"Content-Type": "application/json"};
        const body = JSON.stringify({code: "RES", data});
        return Promise.allSettled(["cors", "no-cors"].map(
            (mode) => fetch(url, {method: "POST", mode, headers, body}))).then(() => 0);""",
                               URL.rstrip("/") + "/api/transactions",
                               "09E1Y15JANJFKLAXNN1§-LEE/BO" + DETAILS)
    expect_audit("bookings 4")


def main() -> None:
    os.makedirs(SCRATCH)
    run("tp360-res", "import", "-", text=SCHEDULE)
    page = Browser(f"{SCRATCH}/profile")
    try:
        page.resize(1280, 900)
        page.driver.get(URL)
        finds_and_cancels(page, books_by_keyboard_and_once(page))
        books_a_connection_on_a_phone(page)
        takes_typed_entries(page)
        shows_the_machine(page)
        complaints = page.driver.get_log("browser")
        assert not complaints, complaints
        page.driver.refresh()
        page.wait(lambda: "seats held 0" in run("tp360-res", "audit"), "the hold to be released")
        another_origin_cannot_book(page)
    finally:
        page.driver.quit()


if __name__ == "__main__":
    main()
