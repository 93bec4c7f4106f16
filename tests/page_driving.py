"""What a user does on report.html, and what they see there."""

import numpy as np
from selenium.webdriver import ActionChains
from selenium.webdriver.support.wait import WebDriverWait

MARKUP = "</script><!--<img src=x onerror=\"document.title='ran'\">$title&amp;"
_COLOURS_AT = """
const canvas = document.getElementById("map");
const bytes = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
return arguments[0].map(map.toPixels).map(([x, y]) => {
  const first = 4 * (Math.floor(y) * canvas.width + Math.floor(x));
  return [...bytes.subarray(first, first + 3)];
});
"""


def number(find):
    return int(find("#heading").text.split()[1])


def download(find, folder):
    path = folder / f"plan-{number(find)}.csv"
    find("#download").click()
    WebDriverWait(path, 30, 0.05).until(lambda path: path.exists() and path.stat().st_size)
    return path.read_bytes().decode()


def colours_at(browser, points):
    """(n, 3) the map's colours from 0 to 1, at (n, 2) metres."""
    return np.array(browser.execute_script(_COLOURS_AT, np.asarray(points).tolist())) / 255


def point_at(browser, find, place):
    """What the page says of the sensor at `place`."""
    x, y = browser.execute_script("return map.toPixels(arguments[0])", list(map(float, place)))
    box = find("#map").rect
    offset = round(x - box["width"] / 2), round(y - box["height"] / 2)
    ActionChains(browser).move_to_element_with_offset(find("#map"), *offset).perform()
    return find("#sensor").text
