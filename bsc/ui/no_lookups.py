"""Keeps Streamlit from asking the internet for this machine's address."""

from streamlit import net_util


def prevent_address_lookups() -> None:
    """Streamlit looks the addresses up when another site's page connects.

    The only setting that stops this, `server.enableCORS = false`, would let every site connect.
    So both look-ups are replaced by ones that find nothing, which Streamlit allows for.
    """
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
