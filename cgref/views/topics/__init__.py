"""What the views say and draw, in a module for each layer or application.

Every module here is imported before the first view is made, and registers its functions with the decorators
of `cgref.views.story`. So a new kind of step, result or picture needs a new file and no other change.
"""
