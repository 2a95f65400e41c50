"""One module or folder for each application. Import the one that you need."""
