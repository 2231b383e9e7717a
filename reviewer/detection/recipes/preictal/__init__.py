"""The risk of a coming seizure, from intracranial EEG."""
