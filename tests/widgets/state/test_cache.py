from somwidgets.widgets.state.cache import cached


def test_many_values_of_one_setting_push_out_only_their_own_kind(iris_mapping):
    calls = []

    def table(mapping):
        calls.append("table")

    def field(mapping, sigma):
        calls.append(sigma)

    cached(iris_mapping, table)
    for sigma in [*range(100), 99, 0]:
        cached(iris_mapping, field, sigma=sigma)
    cached(iris_mapping, table)
    assert calls == ["table", *range(100), 0]
