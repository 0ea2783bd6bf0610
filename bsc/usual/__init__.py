"""What is usual in a stream. Everything that compares a window with its past asks this package.

A window's *peers* are the earlier windows that it is compared with, and the *usual* of any figure
is that figure's mean over the peers. Nothing here needs a fit or a compiled kernel.
"""
