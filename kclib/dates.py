"""The date of a report that states none."""

import datetime
import os
import time

from kclib.errors import InputError


def today() -> datetime.date:
    """The date that SOURCE_DATE_EPOCH gives, or else the present date.

    The date is in UTC, so that the time zone changes no report.
    """
    epoch = os.environ.get("SOURCE_DATE_EPOCH") or time.time()
    try:
        return datetime.datetime.fromtimestamp(int(epoch), datetime.UTC).date()
    except (ValueError, OverflowError, OSError):
        raise InputError(
            f'SOURCE_DATE_EPOCH is "{epoch}". It must be a number of seconds since 1970.'
        ) from None
