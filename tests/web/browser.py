"""Headless Chromium, which can reach nothing but the loopback address."""

import os
import shutil
import time
from typing import Callable

from selenium import webdriver
from selenium.common.exceptions import WebDriverException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webelement import WebElement

WAIT_S = 30
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def on_path(program: str) -> str:
    path = shutil.which(program)
    if not path:
        raise SystemExit(f"{program} is not on PATH; see packaging/test-packages.txt")
    return path


class Browser:
    def __init__(self, profile: str) -> None:
        options = webdriver.ChromeOptions()
        options.binary_location = on_path("chromium")
        for flag in [*FLAGS, f"--user-data-dir={profile}"]:
            options.add_argument(flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")  # Chromium has no sandbox for root.
        options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
        self.driver = webdriver.Chrome(service=Service(on_path("chromedriver")), options=options)

    def resize(self, width: int, height: int) -> None:
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def wait(self, condition: Callable[[], object], what: str) -> None:
        deadline = time.monotonic() + WAIT_S
        while time.monotonic() < deadline:
            try:
                if condition():
                    return
            except WebDriverException:
                pass  # The element is not there yet, or was just replaced.
            time.sleep(0.02)
        raise AssertionError(f"Waited in vain for {what} in:\n{self.text('body')}")

    def find(self, selector: str) -> WebElement:
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def text(self, selector: str) -> str:
        script = "return document.querySelector(arguments[0]).innerText"
        return str(self.driver.execute_script(script, selector))

    def expect(self, selector: str, text: str) -> None:
        self.wait(lambda: text in self.text(selector), f"'{text}' at {selector}")

    def settle(self) -> None:
        script = "return !document.querySelector('[aria-busy=true]')"
        self.wait(lambda: self.driver.execute_script(script), "the form's replies")

    def click(self, selector: str) -> None:
        self.find(selector).click()
        self.settle()

    def fill(self, fields: dict[str, str]) -> None:
        script = """for (const [id, text] of Object.entries(arguments[0]))
                        document.getElementById(id).value = text"""
        self.driver.execute_script(script, fields)

    def press(self, *keys: str) -> None:
        """Types wherever the focus is."""
        webdriver.ActionChains(self.driver, duration=0).send_keys(*keys).perform()
        self.settle()
