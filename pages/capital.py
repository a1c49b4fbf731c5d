"""How much capital does the book need?"""

from pages.views import capital
from pages.widgets.display import page_header
from pages.widgets.state import current_study

page_header("How much capital does the book need?")
capital.show(current_study())
