"""The simulations and timings behind the figures in the manual.

Run a simulation as ``python -m benchmarks.FOLDER.NAME``, and the timings as
``python -m benchmarks.speed``. Each folder's ``__init__.py`` says what question it answers.
"""
