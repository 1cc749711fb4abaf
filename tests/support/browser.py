"""Headless Chromium, with a record of its errors and requests."""

import json
import shutil
import urllib.error
import urllib.request
from pathlib import Path

from selenium import webdriver

from support.product import wait_for


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in (
            "headless=new",
            "no-sandbox",
            "disable-gpu",
            "disable-dev-shm-usage",
            "disable-background-networking",
            "window-size=1400,1000",
        ):
            options.add_argument(f"--{flag}")
        options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.driver = webdriver.Chrome(
            options, webdriver.ChromeService(shutil.which("chromedriver"))
        )

    def open(self, place):
        self.address = place.resolve().as_uri() if isinstance(place, Path) else place
        self.driver.get_log("browser")
        self.driver.get_log("performance")
        self.driver.get(self.address)
        wait_for(
            lambda: (
                self.evaluate("document.querySelector('canvas, td, li, pre') !== null")
                or self.assert_clean()
            )
        )

    def evaluate(self, expression):
        return self.driver.execute_script(f"return {expression}")

    def text(self):
        return self.evaluate("document.body.innerText")

    def charts(self):
        """What is plotted: by chart and by label, a list of points."""
        return self.evaluate(
            """Object.fromEntries([...document.querySelectorAll("canvas")].map((canvas) =>
                [canvas.id, Object.fromEntries(Chart.getChart(canvas).data.datasets.map(
                    ({label, data}) => [label, data]))]))"""
        )

    def save(self, chart, ending):
        """Presses a chart's button, and returns the file that it gives."""
        folder = {"behavior": "allow", "downloadPath": str(Path.cwd())}
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior", folder)
        path = f"//figure[.//canvas[@id='{chart}']]//button[text()='{ending.upper()}']"
        self.driver.find_element("xpath", path).click()
        file = Path(f"{chart}.{ending}")
        wait_for(lambda: file.exists() and file.stat().st_size)
        return file

    def assert_fits(self, width):
        """Nothing reaches past a window this wide, or has to be scrolled sideways."""
        size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 700}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        try:
            self.open(self.address)
            excess = "(each) => each.scrollWidth - each.clientWidth"
            boxes = "[...document.querySelectorAll('html, section, figure, .scroll, pre')]"
            assert self.evaluate(f"Math.max(...{boxes}.map({excess}))") == 0
        finally:
            self.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})

    def assert_clean(self):
        """No console error, and no request to anywhere but where the page came from."""
        assert [each for each in self.driver.get_log("browser") if each["level"] == "SEVERE"] == []
        allowed = ("data:", "blob:", self.address.partition("?")[0])
        for entry in self.driver.get_log("performance"):
            event = json.loads(entry["message"])["message"]
            if event["method"] == "Network.requestWillBeSent":
                assert event["params"]["request"]["url"].startswith(allowed)


def fetch(url, **options):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(urllib.request.Request(url, **options), timeout=30) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as refusal:
        return refusal.code, refusal.read().decode()


def xy(points):
    return [point["x"] for point in points], [point["y"] for point in points]
