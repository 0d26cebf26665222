"""National keys: signing, logging in, and the authorities that the operator trusts."""

from app.pages.national import authorities, keys, signing

PUBLIC_ROUTES = (*keys.PUBLIC_ROUTES, *signing.PUBLIC_ROUTES)
ROUTES = (*authorities.ROUTES, *keys.ROUTES, *signing.ROUTES)
