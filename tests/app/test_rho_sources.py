"""Figures given on the ρ pages reach Plan and Check, and a link keeps the meaning that it had."""

from streamlit.testing.v1 import AppTest

from swapp import paths, server


def opened(**query):
    app = AppTest.from_file(server.ROUTER, default_timeout=60)
    app.query_params.update({key: str(value) for key, value in query.items()})
    return app.run().switch_page(str(paths.page("simple_designs"))).run()


def give(app, **values):
    for key, value in values.items():
        widget = app.selectbox if key == "rho_from" else app.number_input
        widget(key=f"{key}-{app.session_state['versions'].get(key, 0)}").set_value(value).run()
        assert not app.exception
    return app


def held(app, *keys):
    return [app.session_state["inputs"][key] for key in keys]


def test_a_between_period_icc_sets_the_cac():
    app = give(opened(), rho_from="iccs", icc=0.05, icc_between=0.03)
    assert held(app, "icc", "cac", "sd") == [0.05, 0.6, 1]
    give(app, icc_between=0.3)
    assert (len(app.error), held(app, "cac")) == (1, [0.6])


def test_components_set_the_icc_cac_and_sd():
    app = give(opened(), rho_from="components", var_individual=96, var_cluster=3, var_period=1)
    assert held(app, "icc", "cac", "sd") == [0.04, 0.75, 10]


def test_choosing_a_source_starts_from_the_trial_and_leaves_it_alone():
    app = give(opened(icc=0.04, cac=0.75, sd=10), rho_from="components")
    assert held(app, "var_cluster", "var_period", "var_individual", "icc", "cac", "sd") == [3, 1, 96, 0.04, 0.75, 10]
    assert held(give(app, rho_from="iccs"), "icc_between", "cac") == [0.03, 0.75]


def test_a_link_with_other_figures_keeps_them_until_the_planner_asks():
    app = opened(rho_from="iccs", icc_between=0.01, cac=0.9)
    assert held(app, "rho", "cac") == [round(50 * 0.01 / (1 + 49 * 0.02), 6), 0.9]
    (button,) = (button for button in app.button if button.label == "Use these in Plan and Check")
    assert held(button.click().run(), "cac") == [0.5]
