"""When footnotes are merged."""

from mcsim.presentation.text_table import Count, footnotes


def failed(count):
    return (Count(f"{count:,}"), " of ", Count("2,000"), " failed at the 5% level")


def test_many_notes_that_differ_only_in_counts_give_their_range():
    notes = [*map(failed, [30, 1200, 9, 10, 11, 12, 13, 14]), ("another",)]
    marks, texts = footnotes(notes)
    assert texts == [("a", "9–1,200 of 2,000 failed at the 5% level"), ("b", "another")]
    assert [marks[note] for note in notes] == list("aaaaaaaab")


def test_a_few_notes_stay_apart():
    _, texts = footnotes(map(failed, [1, 2, 1]))
    assert [text[:6] for _, text in texts] == ["1 of 2", "2 of 2"]


def test_plain_texts_are_never_merged():
    marks, _ = footnotes(f"Table {number} is misprinted" for number in range(28))
    assert list(marks.values())[-3:] == ["z", "aa", "bb"]
