from concurrent.futures import ThreadPoolExecutor

from pumphouse_services.reports._charts import chart
from pumphouse_services.reports._page import Bullets, Facts, Page, Pairs, Section, Table, Text, render

AWKWARD = '$\\frac{$ </style><b>"насос" 泵 & co'


def labelled(label):
    return chart(lambda axes: axes.plot([0, 1], [0, 12500], label=label), label, x=label)


def test_users_text_stays_text(page):
    blocks = [
        Text(AWKWARD),
        Bullets([AWKWARD]),
        Facts([(AWKWARD, AWKWARD)]),
        Pairs([Table([AWKWARD], [[AWKWARD]]), labelled(AWKWARD)]),
    ]
    page.set_content(render(Page(AWKWARD, [Section(AWKWARD, blocks)], footer=AWKWARD)))
    assert page.locator("b").count() == 0
    for place in ("h1", "h2", "section p", "li", "dd", "th", "td", "figcaption", "footer"):
        assert page.locator(place).text_content() == AWKWARD
    assert page.locator("svg text").all_text_contents().count(AWKWARD) == 2


def test_threads_draw_the_same_charts_as_one():
    labels = ["$a", "$b$", "c"]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(labelled, labels)) == [labelled(label) for label in labels]
