"""Treat a test, a family of tests and a Pipeline that ends in either alike."""

from collections.abc import Mapping
from typing import Any

from sklearn import get_config


def is_pipeline(estimator: Any) -> bool:
    """Tell whether an estimator has steps, as a Pipeline does."""
    return hasattr(estimator, "steps")


def final_step(estimator: Any) -> Any:
    """Return the test at the end of a Pipeline, however nested, or the estimator itself."""
    while is_pipeline(estimator):
        estimator = estimator[-1]
    return estimator


def chosen_test(estimator: Any) -> Any:
    """Return the estimator whose `alpha` and `statistic` apply: for a family, its inner test."""
    test = final_step(estimator)
    is_family = hasattr(test, "_make_test")
    return test._make_test() if is_family else test


def route_metadata(estimator: Any, metadata: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords of `fit` that bring metadata, such as `subjects`, to the test.

    With scikit-learn's metadata routing, the test in a Pipeline is also made to request whatever
    it has no setting for.
    """
    if not metadata or not is_pipeline(estimator):
        return dict(metadata)
    if not get_config()["enable_metadata_routing"]:
        step_name, last_step = estimator.steps[-1]
        keywords = route_metadata(last_step, metadata)
        return {f"{step_name}__{key}": value for key, value in keywords.items()}

    test = final_step(estimator)
    requests = test.get_metadata_routing().fit.requests  # each True, False, None or an alias
    new_requests = {key: True for key in metadata if key in requests and requests[key] is None}
    if new_requests:
        test.set_fit_request(**new_requests)
    aliases = {key: request for key, request in requests.items() if isinstance(request, str)}
    return {aliases.get(key, key): value for key, value in metadata.items()}
