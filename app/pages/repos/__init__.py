"""REPO: the open ones, the books, the register and limits."""

from app.pages.repos import book, overview, register

PUBLIC_ROUTES = (register.register,)
ROUTES = (*overview.ROUTES, *book.ROUTES, register.change_register, register.set_limit)
